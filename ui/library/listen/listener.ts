import { type Connection, HostError, ignoreFailure } from "../client/connection";
import { type Readable, type Stop, Store } from "../client/store";
import { type Packet, PROCESSOR_NAME, type Report } from "./messages";
import workletUrl from "./worklet?worker&url";

/** Whether the page plays the processed audio, and how well. */
export type ListenerState = { listening: false; error?: string } | ({ listening: true } & Report);

const HEADER_BYTES = 8;

/** Plays the host's processed audio through this page's speakers. It carries on after a reconnection. */
export class Listener {
  private readonly stateStore = new Store<ListenerState>({ listening: false });
  readonly state: Readable<ListenerState> = this.stateStore;

  private readonly connection: Connection;
  private readonly expectedRate: () => number | undefined;
  private subscriptions: Stop[] = [];
  private context: AudioContext | undefined;
  private node: AudioWorkletNode | undefined;
  private nextFrame: number | undefined;

  constructor(connection: Connection, expectedRate: () => number | undefined) {
    this.connection = connection;
    this.expectedRate = expectedRate;
  }

  /** Starts playing. Browsers allow that only in answer to a click or a key. */
  start(): void {
    if (this.state.get().listening) return;
    if (!window.isSecureContext) {
      this.stop(
        "browsers play streamed audio only on localhost or over HTTPS; forward the port to localhost",
      );
      return;
    }
    this.stateStore.set({ listening: true, delayMs: 0, dropouts: 0 });
    this.subscriptions = [
      this.connection.onBinary((frame) => this.receive(frame)),
      this.connection.onConnected(() => {
        this.nextFrame = undefined;
        this.connection.call("setListening", { listening: true }).catch((error: unknown) => {
          if (error instanceof HostError) this.stop(error.message);
        });
      }),
    ];
    void this.openOutput(this.expectedRate());
  }

  /** Stops playing, because of `error` if there is one. */
  stop(error?: string): void {
    if (this.state.get().listening) {
      this.connection.call("setListening", { listening: false }).catch(ignoreFailure);
    }
    for (const unsubscribe of this.subscriptions.splice(0)) unsubscribe();
    this.closeOutput();
    this.stateStore.set({ listening: false, error });
  }

  private receive(frame: ArrayBuffer): void {
    const header = new DataView(frame);
    const sampleRate = header.getUint32(0, true);
    const firstFrame = header.getUint32(4, true);
    const samples = new Float32Array(frame, HEADER_BYTES);
    const packet: Packet = { samples, afterGap: firstFrame !== (this.nextFrame ?? firstFrame) };
    this.nextFrame = (firstFrame + samples.length / 2) >>> 0;

    if (sampleRate !== this.context?.sampleRate) void this.openOutput(sampleRate);
    else this.node?.port.postMessage(packet, [frame]);
  }

  /** At the stream's own rate, the browser's resampler does any converting. */
  private async openOutput(sampleRate: number | undefined): Promise<void> {
    this.closeOutput();
    let context: AudioContext | undefined;
    try {
      context = this.context = new AudioContext({ sampleRate, latencyHint: "balanced" });
      await context.audioWorklet.addModule(workletUrl);
      if (context !== this.context) return;
      this.node = new AudioWorkletNode(context, PROCESSOR_NAME, {
        numberOfInputs: 0,
        outputChannelCount: [2],
      });
      this.node.port.onmessage = ({ data }: MessageEvent<Report>) => {
        this.stateStore.set({ listening: true, ...data });
      };
      this.node.connect(context.destination);
      await context.resume();
    } catch (error) {
      if (context === this.context) this.stop(`the browser cannot play audio: ${String(error)}`);
    }
  }

  private closeOutput(): void {
    if (this.node) this.node.port.onmessage = null;
    void this.context?.close();
    this.context = this.node = undefined;
  }
}
