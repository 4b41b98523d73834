import { useMemo, useState } from "react";

import { useClient } from "#wavecraft";

/** What the panel asks of the host besides parameters, and how the last request went. */
export interface Actions {
  setInput: (source: string) => void;
  setMuted: (muted: boolean) => void;
  upload: (file: File) => void;
  retry: () => void;
  /** The name of the file that is being sent. */
  uploading: string | undefined;
  failure: { title: string; cause: string } | undefined;
  dismissFailure: () => void;
}

/** One {@link Actions} for the page, so that every failure shows in the same place. */
export function useActions(): Actions {
  const client = useClient();
  const [failure, setFailure] = useState<Actions["failure"]>();
  const [uploading, setUploading] = useState<string>();

  const requests = useMemo(() => {
    const { connection } = client;
    function attempt(title: string, request: Promise<unknown>) {
      setFailure(undefined);
      request.catch((error: unknown) => {
        setFailure({ title, cause: error instanceof Error ? error.message : String(error) });
      });
    }
    return {
      setInput: (source: string) =>
        attempt("Could not switch the input", connection.call("setInput", { source })),
      setMuted: (muted: boolean) =>
        attempt("Could not switch the speakers", connection.call("setMuted", { muted })),
      retry: () => attempt("Could not retry", connection.call("retry", {})),
      upload: (file: File) => {
        setUploading(file.name);
        attempt(
          `Could not play ${file.name}`,
          client.uploadInput(file).finally(() => setUploading(undefined)),
        );
      },
      dismissFailure: () => setFailure(undefined),
    };
  }, [client]);

  return { ...requests, uploading, failure };
}
