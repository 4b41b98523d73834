import { JitterBuffer } from "./jitter-buffer";
import { type Packet, PROCESSOR_NAME, type Report } from "./messages";

// TypeScript ships no declarations for an audio worklet's scope.
declare const sampleRate: number;
declare const AudioWorkletProcessor: new () => { readonly port: MessagePort };
declare function registerProcessor(name: string, processor: typeof AudioWorkletProcessor): void;

const BLOCKS_PER_REPORT = 200;

class ListenerProcessor extends AudioWorkletProcessor {
  private readonly buffer = new JitterBuffer(sampleRate);
  private blocks = 0;

  constructor() {
    super();
    this.port.onmessage = ({ data }: MessageEvent<Packet>) => this.buffer.push(data.samples, data.afterGap);
  }

  process(_inputs: unknown, [[left, right]]: [[Float32Array, Float32Array]]): boolean {
    this.buffer.pull(left, right);
    if (++this.blocks % BLOCKS_PER_REPORT === 0) {
      const report: Report = { delayMs: this.buffer.delaySeconds * 1000, dropouts: this.buffer.dropouts };
      this.port.postMessage(report);
    }
    return true;
  }
}

registerProcessor(PROCESSOR_NAME, ListenerProcessor);
