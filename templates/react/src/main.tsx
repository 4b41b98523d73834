import "./wavecraft/styles/index.css";
import "./app.css";

import { StrictMode } from "react";
import { createRoot } from "react-dom/client";

import { WavecraftClient, WavecraftContext } from "#wavecraft";

import { App } from "./App";

// `cargo wavecraft dev` sets this when it starts Vite.
const { VITE_WS_URL = "ws://127.0.0.1:9000" } = import.meta.env as { VITE_WS_URL?: string };
const client = new WavecraftClient(VITE_WS_URL);

createRoot(document.getElementById("root") as HTMLElement).render(
  <StrictMode>
    <WavecraftContext value={client}>
      <App />
    </WavecraftContext>
  </StrictMode>,
);
