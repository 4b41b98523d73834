import { linearToDb } from "../values";

/** The bottom and top of a meter's scale. */
export const FLOOR_DB = -60;
export const CEILING_DB = 6;

const FALL_DB_PER_SECOND = 24;
const HOLD_MS = 1500;

/** What one channel of a meter shows. */
export interface Needle {
  rmsDb: number;
  /** Rises at once and falls slowly. */
  peakDb: number;
  /** The highest recent peak. */
  holdDb: number;
  heldAtMs: number;
  updatedAtMs: number;
}

/** A needle that has seen no audio. */
export const AT_REST: Needle = {
  rmsDb: -Infinity,
  peakDb: -Infinity,
  holdDb: -Infinity,
  heldAtMs: -Infinity,
  updatedAtMs: 0,
};

/** The needle after new linear levels. */
export function moveNeedle(needle: Needle, peak: number, rms: number, nowMs: number): Needle {
  const db = linearToDb(peak);
  const fallenDb = needle.peakDb - (FALL_DB_PER_SECOND * (nowMs - needle.updatedAtMs)) / 1000;
  const keepsHold = db < needle.holdDb && nowMs - needle.heldAtMs < HOLD_MS;
  return {
    rmsDb: linearToDb(rms),
    peakDb: Math.max(db, fallenDb),
    holdDb: keepsHold ? needle.holdDb : db,
    heldAtMs: keepsHold ? needle.heldAtMs : nowMs,
    updatedAtMs: nowMs,
  };
}
