import { useEffect, useState } from "react";

import { Icon } from "./Icon";

/** Takes a file that is dropped anywhere on the page. */
export function DropZone({ onDrop }: { onDrop: (file: File) => void }) {
  const [isOver, setIsOver] = useState(false);

  useEffect(() => {
    const listeners = new AbortController();
    const onFiles = (type: "dragover" | "dragleave" | "drop", handle: (event: DragEvent) => void) => {
      const listener = (event: DragEvent) => {
        if (!event.dataTransfer?.types.includes("Files")) return;
        event.preventDefault();
        handle(event);
      };
      window.addEventListener(type, listener, { signal: listeners.signal });
    };
    onFiles("dragover", () => setIsOver(true));
    onFiles("dragleave", ({ relatedTarget }) => setIsOver(relatedTarget !== null));
    onFiles("drop", ({ dataTransfer }) => {
      setIsOver(false);
      const file = dataTransfer?.files[0];
      if (file) onDrop(file);
    });
    return () => listeners.abort();
  }, [onDrop]);

  if (!isOver) return null;
  return (
    <div className="drop-zone" aria-hidden>
      <Icon name="file" />
      Drop to play it through the plugin
    </div>
  );
}
