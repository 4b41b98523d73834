/** Ends a subscription or an activity. */
export type Stop = () => void;

/** A value that says when it changes. */
export interface Readable<T> {
  readonly get: () => T;
  readonly subscribe: (listener: () => void) => Stop;
}

/** A {@link Readable} that its owner can set. */
export class Store<T> implements Readable<T> {
  private value: T;
  private readonly listeners = new Set<() => void>();
  private readonly activate: (() => Stop) | undefined;
  private deactivate: Stop | undefined;

  /** `activate` starts work that is worth doing only while someone is subscribed. */
  constructor(value: T, activate?: () => Stop) {
    this.value = value;
    this.activate = activate;
  }

  readonly get = (): T => this.value;

  readonly subscribe = (listener: () => void): Stop => {
    this.listeners.add(listener);
    if (this.listeners.size === 1) this.deactivate ??= this.activate?.();
    return () => {
      this.listeners.delete(listener);
      if (this.listeners.size > 0) return;
      this.deactivate?.();
      this.deactivate = undefined;
    };
  };

  set(value: T): void {
    if (Object.is(value, this.value)) return;
    this.value = value;
    for (const listener of [...this.listeners]) listener();
  }
}
