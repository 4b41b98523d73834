import type { CSSProperties, KeyboardEvent } from "react";

import type { ParameterInfo } from "../protocol";
import { displayText, nudge, positionToValue, valueToPosition } from "../values";

/** What each kind of control takes. */
export interface ControlProps {
  /** The element's id, for a label. */
  id: string;
  parameter: ParameterInfo;
  onChange: (value: number) => void;
}

const KEY_DISTANCES: Partial<Record<string, number>> = {
  ArrowRight: 0.01,
  ArrowUp: 0.01,
  ArrowLeft: -0.01,
  ArrowDown: -0.01,
  PageUp: 0.1,
  PageDown: -0.1,
};

/** A slider that follows the parameter's skew and steps. */
export function Slider({ id, parameter, onChange }: ControlProps) {
  const position = valueToPosition(parameter, parameter.value);
  // A range that spans zero fills outward from there.
  const origin = parameter.max > 0 ? valueToPosition(parameter, 0) : 0;
  const track = {
    "--from": Math.min(origin, position),
    "--to": Math.max(origin, position),
    "--default": valueToPosition(parameter, parameter.default),
  } as CSSProperties;

  function onKeyDown(event: KeyboardEvent) {
    const distance = KEY_DISTANCES[event.key];
    if (distance === undefined || event.altKey || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    onChange(nudge(parameter, event.shiftKey ? distance / 10 : distance));
  }

  return (
    <span className="wc-slider" style={track} data-changed={parameter.value !== parameter.default}>
      <input
        id={id}
        type="range"
        min={0}
        max={1}
        step="any"
        value={position}
        aria-valuetext={displayText(parameter)}
        onChange={(event) => onChange(positionToValue(parameter, event.target.valueAsNumber))}
        onKeyDown={onKeyDown}
        onDoubleClick={() => onChange(parameter.default)}
      />
    </span>
  );
}
