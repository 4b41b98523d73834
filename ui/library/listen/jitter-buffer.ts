const SHORTEST_TARGET_SECONDS = 0.08;
const LONGEST_TARGET_SECONDS = 0.5;
/** The fill may stray this far from the target before it is steered back. */
const TOLERANCE_SECONDS = 0.025;
/** Steering away a lasting excess beyond this would take minutes, so it is skipped. */
const LONGEST_BACKLOG_SECONDS = 0.1;
/** Playing for this long without running dry earns a shorter target, by no more than steering can follow. */
const CALM_SECONDS = 20;
const CALM_REWARD_SECONDS = 0.015;
const RING_SECONDS = 2;
const SPLICE_SECONDS = 0.003;
/** One frame is gained or lost over this many: 977 ppm, or 1.7 cents. */
const FRAMES_PER_SLIP = 1024;

/**
 * Turns stereo audio that arrives in bursts, on another machine's clock, into a steady stream.
 *
 * Samples pass unchanged while the fill is near its target. When the clocks drift apart, the read position
 * slips smoothly by whole frames. Running dry raises the target, and a backlog after a stall is skipped.
 */
export class JitterBuffer {
  /** Times that audio was missing or skipped. */
  dropouts = 0;

  private readonly sampleRate: number;
  private readonly capacity: number;
  private readonly ring: Float32Array;
  private readonly spliceDecay: number;
  private written = 0;
  private read = 0;
  /** How far the read position is between two frames, in 1/FRAMES_PER_SLIP. */
  private phase = 0;
  private slip: -1 | 0 | 1 = 0;
  private isPlaying = false;
  private target: number;
  private meanFill = 0;
  private calmFrames = 0;
  /** The frame that does not follow from the one before it. */
  private spliceAt = -1;
  private readonly lastOutput = new Float32Array(2);
  /** Added to the output and decaying, it bridges the step at a splice. */
  private readonly spliceOffset = new Float32Array(2);

  constructor(sampleRate: number) {
    this.sampleRate = sampleRate;
    this.capacity = Math.round(RING_SECONDS * sampleRate);
    this.ring = new Float32Array(2 * this.capacity);
    this.spliceDecay = Math.exp(-1 / (SPLICE_SECONDS * sampleRate));
    this.target = Math.round(SHORTEST_TARGET_SECONDS * sampleRate);
  }

  /** The delay that the buffer adds. */
  get delaySeconds(): number {
    return this.isPlaying ? this.meanFill / this.sampleRate : 0;
  }

  private get fill(): number {
    return this.written - this.read;
  }

  private get hasBacklog(): boolean {
    const isAboutToOverflow = this.fill > this.capacity / 2;
    return isAboutToOverflow || this.meanFill > this.target + LONGEST_BACKLOG_SECONDS * this.sampleRate;
  }

  /** Takes interleaved samples. `afterGap` says that frames were lost before them. */
  push(samples: Float32Array, afterGap: boolean): void {
    if (afterGap && this.isPlaying) {
      this.spliceAt = this.written;
      this.dropouts++;
    }
    const start = 2 * this.written;
    samples.forEach((sample, index) => {
      this.ring[(start + index) % this.ring.length] = Math.max(-1, Math.min(1, sample)) || 0;
    });
    this.written += samples.length / 2;
  }

  /** Fills one block of output, with silence where there is nothing to play. */
  pull(left: Float32Array, right: Float32Array): void {
    this.plan(left.length);
    for (let frame = 0; frame < left.length; frame++) {
      const isSplice = this.isPlaying && this.spliceAt >= 0 && this.read >= this.spliceAt;
      if (isSplice) this.spliceAt = -1;
      left[frame] = this.output(0, isSplice);
      right[frame] = this.output(1, isSplice);
      if (this.isPlaying) this.advance();
    }
  }

  private plan(frames: number): void {
    if (!this.isPlaying) {
      if (this.fill >= this.target) this.jumpToTarget();
    } else if (this.fill < frames + 4) {
      this.runDry();
    } else if (this.hasBacklog) {
      this.dropouts++;
      this.jumpToTarget();
    } else {
      this.steer(frames);
    }
  }

  private jumpToTarget(): void {
    this.isPlaying = true;
    this.read = this.spliceAt = this.written - this.target;
    this.meanFill = this.target;
    this.phase = this.slip = 0;
  }

  private runDry(): void {
    this.isPlaying = false;
    this.dropouts++;
    this.spliceOffset.set(this.lastOutput);
    this.retarget(1.5 * this.target);
  }

  private retarget(frames: number): void {
    const seconds = frames / this.sampleRate;
    const bounded = Math.min(Math.max(seconds, SHORTEST_TARGET_SECONDS), LONGEST_TARGET_SECONDS);
    this.target = Math.round(bounded * this.sampleRate);
    this.calmFrames = 0;
  }

  private steer(frames: number): void {
    this.calmFrames += frames;
    if (this.calmFrames > CALM_SECONDS * this.sampleRate) {
      this.retarget(this.target - CALM_REWARD_SECONDS * this.sampleRate);
    }
    this.meanFill += ((this.fill - this.meanFill) * frames) / this.sampleRate;
  }

  private advance(): void {
    // Only on a whole frame may a slip start or end, so that afterwards no sample is interpolated.
    if (this.phase === 0) {
      const excess = this.meanFill - this.target;
      if (Math.abs(excess) > TOLERANCE_SECONDS * this.sampleRate) this.slip = excess > 0 ? 1 : -1;
      else if (excess * this.slip <= 0) this.slip = 0;
    }
    const phase = this.phase + FRAMES_PER_SLIP + this.slip;
    this.read += Math.floor(phase / FRAMES_PER_SLIP);
    this.phase = phase % FRAMES_PER_SLIP;
  }

  private output(channel: 0 | 1, isSplice: boolean): number {
    const sample = this.isPlaying ? this.interpolate(channel) : 0;
    const offset = isSplice
      ? (this.lastOutput[channel] ?? 0) - sample
      : (this.spliceOffset[channel] ?? 0) * this.spliceDecay;
    this.spliceOffset[channel] = Math.abs(offset) > 1e-6 ? offset : 0;
    return (this.lastOutput[channel] = sample + offset);
  }

  /** Catmull-Rom, which is exact on a whole frame. */
  private interpolate(channel: 0 | 1): number {
    const a = this.sampleAt(-1, channel);
    const b = this.sampleAt(0, channel);
    const c = this.sampleAt(1, channel);
    const d = this.sampleAt(2, channel);
    const t = this.phase / FRAMES_PER_SLIP;
    return b + 0.5 * t * (c - a + t * (2 * a - 5 * b + 4 * c - d + t * (3 * (b - c) + d - a)));
  }

  private sampleAt(offset: number, channel: 0 | 1): number {
    return this.ring[2 * ((this.read + offset + this.capacity) % this.capacity) + channel] ?? 0;
  }
}
