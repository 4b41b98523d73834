import { expect, test } from "vitest";

import { JitterBuffer } from "../../library/listen/jitter-buffer";

// The buffer counts in seconds, so a low rate simulates minutes quickly.
const RATE = 8000;
const BLOCK = 32;
const PACKET = 160;
const RADIANS = (2 * Math.PI * 97) / RATE;
const AMPLITUDE = 0.5;
/** A sine's own largest step, and room for a splice's decay. */
const SMOOTH = AMPLITUDE * RADIANS + 0.045;

const source = (frame: number) => Math.fround(AMPLITUDE * Math.sin(frame * RADIANS));

interface Network {
  /** How fast the sender's clock runs. */
  speed?: number;
  /** From this second on, the sender is this many seconds ahead, as after a stall of the speakers. */
  lead?: [from: number, by: number];
  /** When a packet that was sent at `seconds` arrives; null loses it. */
  arrival?: (seconds: number) => number | null;
}

function play(
  seconds: number,
  { speed = 1, lead: [leadFrom, leadBy] = [0, 0], arrival = (sent) => sent }: Network,
) {
  const buffer = new JitterBuffer(RATE);
  const [left, right] = [new Float32Array(seconds * RATE), new Float32Array(seconds * RATE)];
  let sent = 0;
  let afterGap = false;
  for (let played = 0; played < left.length; played += BLOCK) {
    for (; ; sent += PACKET) {
      const arrives = arrival((sent + PACKET) / RATE / speed);
      if (arrives !== null && arrives > played / RATE + (played > leadFrom * RATE ? leadBy : 0)) break;
      const samples = new Float32Array(2 * PACKET).map((_, i) => source(sent + (i >> 1)) * (i % 2 ? -1 : 1));
      if (arrives !== null) buffer.push(samples, afterGap);
      afterGap = arrives === null;
    }
    buffer.pull(left.subarray(played, played + BLOCK), right.subarray(played, played + BLOCK));
  }
  return { buffer, left, right };
}

function largest(samples: Float32Array, measure: (now: number, before: number, earlier: number) => number) {
  return samples.reduce((most, now, i) => {
    return i < 2 ? 0 : Math.max(most, Math.abs(measure(now, samples[i - 1] ?? 0, samples[i - 2] ?? 0)));
  }, 0);
}

const largestStep = (samples: Float32Array) => largest(samples, (now, before) => now - before);

/** Zero for a pure sine of the source's pitch. */
const distortion = (samples: Float32Array) =>
  largest(samples, (now, before, earlier) => now - 2 * Math.cos(RADIANS) * before + earlier);

test("with matched clocks and some jitter, every sample comes out unchanged", () => {
  const { buffer, left, right } = play(30, { arrival: (sent) => sent + 0.015 * (1 + Math.sin(sent * 997)) });
  const delay = Array.from({ length: RATE }, (_, frames) => frames).find((frames) =>
    left.subarray(RATE).every((sample, i) => sample === source(RATE + i - frames)),
  );
  expect(delay).toBeLessThan(0.12 * RATE);
  expect(right.every((sample, i) => sample === -(left[i] ?? NaN))).toBe(true);
  expect(buffer.dropouts).toBe(0);
});

test.each([-500, 500])("a clock that is off by %i ppm for ten minutes is followed without a click", (ppm) => {
  const { buffer, left } = play(600, { speed: 1 + ppm / 1e6 });
  expect(buffer.dropouts).toBe(0);
  expect(Math.abs(buffer.delaySeconds - 0.08)).toBeLessThan(0.03);
  expect(distortion(left.subarray(RATE))).toBeLessThan(1e-4);
});

test("a long stall fades out, and its backlog is not played late", () => {
  const { buffer, left } = play(10, { arrival: (sent) => (sent > 3 && sent < 6 ? 6 : sent) });
  expect(buffer.dropouts).toBe(1);
  expect(largestStep(left)).toBeLessThan(SMOOTH);
  expect(left.subarray(4 * RATE, 6 * RATE).every((sample) => sample === 0)).toBe(true);
  expect(largest(left.subarray(7 * RATE), (now) => now)).toBeCloseTo(AMPLITUDE);
  expect(buffer.delaySeconds).toBeLessThan(0.15);
});

test.each([0.2, 5])("after the speakers stall for %d s, the delay is short again within seconds", (stall) => {
  const { buffer, left } = play(6, { lead: [2, stall] });
  expect(buffer.dropouts).toBe(1);
  expect(largestStep(left)).toBeLessThan(SMOOTH);
  expect(buffer.delaySeconds).toBeLessThan(0.11);
});

test("a link that keeps stalling gets a longer buffer, and a calm one a short one again", () => {
  const stallsUntil = (end: number) => ({
    arrival: (sent: number) => (sent < end && sent % 2 > 1.8 ? Math.ceil(sent) : sent),
  });
  expect(play(20, stallsUntil(20)).buffer.dropouts).toBeLessThanOrEqual(3);
  expect(play(400, stallsUntil(20)).buffer.delaySeconds).toBeLessThan(0.11);
});

test("lost audio is counted and spliced without a step", () => {
  const { buffer, left } = play(4, { arrival: (sent) => (sent > 2 && sent < 2.03 ? null : sent) });
  expect(buffer.dropouts).toBe(1);
  expect(largestStep(left)).toBeLessThan(SMOOTH);
});

test("nothing beyond full scale, and no NaN, reaches the speakers", () => {
  const buffer = new JitterBuffer(RATE);
  buffer.push(
    new Float32Array(RATE).map((_, i) => (i % 2 ? NaN : 100)),
    false,
  );
  const [left, right] = [new Float32Array(512), new Float32Array(512)];
  buffer.pull(left, right);
  expect([left.at(-1), right.at(-1)]).toEqual([1, 0]);
});
