import { createContext, use, useSyncExternalStore } from "react";

import type { WavecraftClient } from "./client/client";
import type { Readable } from "./client/store";

/** Gives the hooks and components their client: `<WavecraftContext value={client}>`. */
export const WavecraftContext = createContext<WavecraftClient | null>(null);

/** The client of the nearest {@link WavecraftContext}. */
export function useClient(): WavecraftClient {
  const client = use(WavecraftContext);
  if (!client) throw new Error("wrap the app in <WavecraftContext value={new WavecraftClient(url)}>");
  return client;
}

/** The current value of one of the client's stores. */
export function useReadable<T>(store: Readable<T>): T {
  return useSyncExternalStore(store.subscribe, store.get);
}
