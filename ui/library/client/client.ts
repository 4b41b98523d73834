import { Listener } from "../listen/listener";
import type * as Wire from "../protocol";
import { MAX_UPLOAD_BYTES, UPLOAD_PATH } from "../protocol";
import { Connection, ignoreFailure } from "./connection";
import { Parameters } from "./parameters";
import { polled } from "./poll";
import { type Readable, Store } from "./store";

/** What the audio is doing. A host of the original Wavecraft leaves out the counters and `muted`. */
export type AudioStatus = Partial<Wire.AudioStatus> & Pick<Wire.AudioStatus, "phase" | "updated_at_ms">;

/** Linear levels before and after the plugin. */
export interface Meters {
  /** Null from a host of the original Wavecraft. */
  input: Wire.Levels | null;
  output: Wire.Levels;
}

const OSCILLOSCOPE_FRAMES_PER_SECOND = 30;
const SPECTRUM_FRAMES_PER_SECOND = 20;
/** Updates just stop when the audio does, and a frozen meter would lie. */
const METERS_STALE_AFTER_MS = 1000;

/**
 * A host's state, kept current for as long as the page lives.
 *
 * While disconnected, the parameters and the plugin keep their last state and all else is null. So is
 * whatever the host does not offer.
 */
export class WavecraftClient {
  /** The socket, for its status and for any call. */
  readonly connection: Connection;
  readonly parameters: Parameters;
  /** Plays the processed audio in this page. */
  readonly listener: Listener;
  readonly plugin: Readable<Wire.PluginInfo | null>;
  readonly audioStatus: Readable<AudioStatus | null>;
  readonly buildStatus: Readable<Wire.BuildStatus | null>;
  readonly inputs: Readable<Wire.Inputs | null>;
  readonly meters: Readable<Meters | null>;
  readonly oscilloscope: Readable<Wire.OscilloscopeFrame | null>;
  readonly spectrum: Readable<Wire.SpectrumFrame | null>;

  /** Starts connecting to `url`, such as `ws://127.0.0.1:9000`, whether or not a host is there yet. */
  constructor(url: string) {
    const connection = new Connection(url);
    this.connection = connection;
    this.plugin = followPlugin(connection);
    this.parameters = new Parameters(connection);
    this.meters = followMeters(connection);

    const audio = fetched(connection, async () => (await connection.call("getAudioStatus", {})).status);
    connection.on("audioStatusChanged", (status) => audio.set(status));
    this.audioStatus = audio;

    const build = fetched(connection, async () => (await connection.call("getBuildStatus", {})).status);
    connection.on("buildStatusChanged", (status) => build.set(status));
    this.buildStatus = build;

    const inputs = fetched(connection, () => connection.call("getInputs", {}));
    connection.on("inputsChanged", (changed) => inputs.set(changed));
    this.inputs = inputs;

    this.oscilloscope = polled(connection, OSCILLOSCOPE_FRAMES_PER_SECOND, async () => {
      return (await connection.call("getOscilloscopeFrame", {})).frame;
    });
    this.spectrum = polled(connection, SPECTRUM_FRAMES_PER_SECOND, async () => {
      return (await connection.call("getSpectrumFrame", {})).frame;
    });
    this.listener = new Listener(connection, () => audio.get()?.sample_rate);
  }

  /** Makes an audio file the plugin's input. */
  async uploadInput(file: File): Promise<void> {
    if (file.size > MAX_UPLOAD_BYTES) {
      throw new Error(`the limit is ${MAX_UPLOAD_BYTES / 2 ** 20} MiB; pass a larger file to --input`);
    }
    const url = new URL(UPLOAD_PATH, this.connection.url.replace(/^ws/, "http"));
    url.search = `name=${encodeURIComponent(file.name)}`;
    // A bare buffer has no content type, so a page on another port needs no preflight.
    const response = await fetch(url, { method: "POST", body: await file.arrayBuffer() });
    if (!response.ok) throw new Error(await response.text());
  }

  /** Disconnects for good. */
  close(): void {
    this.listener.stop();
    this.connection.close();
  }
}

/** A store that is filled on each connection and emptied on each drop. */
function fetched<T>(connection: Connection, fetch: () => Promise<T>): Store<T | null> {
  const store = new Store<T | null>(null);
  connection.status.subscribe(() => {
    if (connection.isConnected) fetch().then((value) => store.set(value), ignoreFailure);
    else store.set(null);
  });
  return store;
}

function followPlugin(connection: Connection): Readable<Wire.PluginInfo | null> {
  const store = new Store<Wire.PluginInfo | null>(null);
  const refresh = () => {
    connection.call("getPlugin", {}).then(({ plugin }) => store.set(plugin), ignoreFailure);
  };
  connection.onConnected(refresh);
  connection.on("parametersChanged", refresh);
  return store;
}

function followMeters(connection: Connection): Readable<Meters | null> {
  const store = new Store<Meters | null>(null);
  let staleTimer: ReturnType<typeof setTimeout> | undefined;
  connection.on("meterUpdate", (update: Wire.Levels & { input?: Wire.Levels }) => {
    const { left_peak, left_rms, right_peak, right_rms, input = null } = update;
    store.set({ input, output: { left_peak, left_rms, right_peak, right_rms } });
    clearTimeout(staleTimer);
    staleTimer = setTimeout(() => store.set(null), METERS_STALE_AFTER_MS);
  });
  connection.status.subscribe(() => store.set(null));
  return store;
}
