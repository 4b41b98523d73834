import { type KeyboardEvent, useId, useState } from "react";

import { useClient } from "../context";
import type { ParameterInfo } from "../protocol";
import { displayText } from "../values";

/** A parameter's value as text, which can be typed over. */
export function ValueField({ parameter }: { parameter: ParameterInfo }) {
  const { parameters } = useClient();
  const [draft, setDraft] = useState<string>();
  const [refusal, setRefusal] = useState<string>();
  const refusalId = useId();

  function finish() {
    // On a slow link, something newer may have been typed by now.
    setDraft((current) => (current === draft ? undefined : current));
    setRefusal(undefined);
  }

  function commit(onRefused: (message: string) => void) {
    if (draft === undefined) return;
    parameters.setText(parameter.id, draft).then(finish, (error: unknown) => {
      onRefused(error instanceof Error ? error.message : String(error));
    });
  }

  function onKeyDown({ key }: KeyboardEvent) {
    if (key === "Enter") commit(setRefusal);
    if (key === "Escape") finish();
  }

  return (
    <>
      <input
        className="wc-value"
        aria-label={`${parameter.name} value`}
        aria-invalid={refusal !== undefined}
        aria-describedby={refusal === undefined ? undefined : refusalId}
        autoComplete="off"
        spellCheck={false}
        maxLength={200}
        value={draft ?? displayText(parameter)}
        onFocus={(event) => event.target.select()}
        onChange={(event) => setDraft(event.target.value)}
        onKeyDown={onKeyDown}
        onBlur={() => commit(finish)}
      />
      {refusal !== undefined && (
        <p id={refusalId} className="wc-refusal" role="alert">
          {refusal}
        </p>
      )}
    </>
  );
}
