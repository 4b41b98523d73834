import { Store } from "../client/store";

const NOTE_ON = 0x90;
const NOTE_OFF = 0x80;

/** Which finger or key holds which note, so that each note ends once, when its last holder lets go. */
export class HeldNotes {
  /** The notes that sound now. */
  readonly sounding = new Store<ReadonlySet<number>>(new Set());

  private readonly byHolder = new Map<string, number>();
  private readonly send: (bytes: number[]) => void;

  constructor(send: (bytes: number[]) => void) {
    this.send = send;
  }

  /** Moves `holder` to `note`. */
  press(holder: string, note: number, velocity: number): void {
    if (this.byHolder.get(holder) === note) return;
    this.release(holder);
    this.byHolder.set(holder, note);
    if (!this.sounding.get().has(note)) this.send([NOTE_ON, note, velocity]);
    this.sounding.set(new Set(this.byHolder.values()));
  }

  release(holder: string): void {
    const note = this.byHolder.get(holder);
    if (note === undefined) return;
    this.byHolder.delete(holder);
    this.sounding.set(new Set(this.byHolder.values()));
    if (!this.sounding.get().has(note)) this.send([NOTE_OFF, note, 0]);
  }

  releaseAll(): void {
    for (const holder of [...this.byHolder.keys()]) this.release(holder);
  }
}
