import { expect, test } from "vitest";

import { formatValue, nudge, parseValue, positionToValue, valueToPosition } from "../../library/values";
import { parameter } from "./fake-host";

const cutoff = parameter({ min: 20, max: 20_000, unit: "Hz", skew: 3 });
const mix = parameter({ min: 0, max: 1, unit: "%" });
const trim = parameter({ min: -24, max: 24, unit: "dB" });
const voices = parameter({ min: 1, max: 8, step: 1, value: 4 });
const mode = parameter({ type: "enum", min: 0, max: 2, variants: ["Low", "High"] });

test("a slider follows the skew, and reaches both ends exactly", () => {
  expect(positionToValue(cutoff, 0.5)).toBe(20 + 19_980 / 8);
  expect(valueToPosition(cutoff, 20 + 19_980 / 8)).toBeCloseTo(0.5, 12);
  expect([positionToValue(cutoff, 0), positionToValue(cutoff, 1)]).toEqual([20, 20_000]);
  expect(valueToPosition(parameter({ min: 1, max: 1 }), 1)).toBe(0);
});

test("a key moves a stepped value by a whole step, and never past an end", () => {
  expect([nudge(voices, 0.001), nudge(voices, -0.01)]).toEqual([5, 3]);
  expect(nudge({ ...voices, value: 8 }, 0.1)).toBe(8);
});

test.each([
  [cutoff, 1200, "1.20 kHz"],
  [cutoff, 440, "440 Hz"],
  [mix, 0.55, "55%"],
  [trim, -6, "-6.0 dB"],
  [voices, 3, "3"],
  [mode, 1, "High"],
  [mode, 2, "2"],
  [parameter({ type: "bool", max: 1 }), 1, "On"],
])("text reads back (%#)", (info, value, text) => {
  expect(formatValue(info, value)).toBe(text);
  expect(parseValue(info, text)).toBe(value);
});

test("zero has no sign", () => {
  expect(formatValue(trim, -0.01)).toBe("0.0 dB");
});

test("values are read as people type them", () => {
  expect([" 1.5k ", "1,5 KHZ", "1500hz", "1.5e3"].map((text) => parseValue(cutoff, text))).toEqual(
    Array(4).fill(1500),
  );
  expect(parseValue(trim, "−3")).toBe(-3);
});

test.each(["", "loud", "5", "30 kHz", "100 dB", "1,000"])("%j is refused with the range", (text) => {
  expect(() => parseValue(cutoff, text)).toThrow("from 20.0 Hz to 20.0 kHz");
});
