/** The name under which the worklet registers its processor. */
export const PROCESSOR_NAME = "wavecraft-listener";

/** From the page to the worklet. */
export interface Packet {
  /** Interleaved stereo. */
  samples: Float32Array;
  /** Whether frames were lost before these. */
  afterGap: boolean;
}

/** From the worklet to the page, a few times a second. */
export interface Report {
  /** The delay that buffering adds; 0 while nothing plays. */
  delayMs: number;
  /** Times that audio was missing or skipped. */
  dropouts: number;
}
