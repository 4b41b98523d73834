import { expect, test } from "vitest";

import { AT_REST, moveNeedle } from "../../library/components/ballistics";
import { HeldNotes } from "../../library/components/held-notes";

test("a peak falls at 24 dB a second, under a mark that holds for a second and a half", () => {
  const hit = moveNeedle(AT_REST, 1, 0.1, 0);
  expect(hit).toMatchObject({ peakDb: 0, holdDb: 0, rmsDb: -20 });
  const later = moveNeedle(hit, 0.001, 0.001, 1000);
  expect(later).toMatchObject({ peakDb: -24, holdDb: 0 });
  expect(moveNeedle(later, 0.001, 0.001, 1500)).toMatchObject({ peakDb: -36, holdDb: -60 });
});

test("each note starts once and ends when its last holder lets go", () => {
  const sent: number[][] = [];
  const held = new HeldNotes((bytes) => sent.push(bytes));
  held.press("key", 60, 100);
  held.press("finger", 60, 50);
  held.press("finger", 62, 50);
  held.releaseAll();
  expect(sent).toEqual([
    [0x90, 60, 100],
    [0x90, 62, 50],
    [0x80, 60, 0],
    [0x80, 62, 0],
  ]);
});
