// Long work in short turns, so that a page stays alive and the work can be stopped.

/** @typedef {{ phase: "reading" | "chain", fraction: number }} Progress The fraction is of the phase, from 0 to 1. */
/** @typedef {{ signal?: AbortSignal, onProgress?: (progress: Progress) => void }} Watch */

const TURN_MS = 16;

/**
 * Lets the event loop run. A background tab would delay a timer by a second or more, but not a message.
 * @returns {Promise<void>}
 */
const nextTask = () =>
  new Promise((resume) => {
    const { port1, port2 } = new MessageChannel();
    port1.onmessage = () => resume(port1.close());
    port2.postMessage(null);
  });

/** @type {(ms: number, signal?: AbortSignal) => Promise<void>} */
export async function sleep(ms, signal) {
  signal?.throwIfAborted();
  await new Promise((resume) => {
    const wake = () => {
      clearTimeout(timer);
      signal?.removeEventListener("abort", wake);
      resume(undefined);
    };
    const timer = setTimeout(wake, ms);
    signal?.addEventListener("abort", wake);
  });
  signal?.throwIfAborted();
}

/** Loops say `if (pace.isDue) await pace.rest()`, as an `await` in every step would slow them. */
export class Pace {
  #phase;
  #watch;
  #turnEnds = performance.now() + TURN_MS;
  /** How much of the phase is done. */
  fraction = 0;

  /**
   * @param {Progress["phase"]} phase
   * @param {Watch} watch
   */
  constructor(phase, watch) {
    watch.signal?.throwIfAborted();
    this.#phase = phase;
    this.#watch = watch;
  }

  get isDue() {
    return performance.now() >= this.#turnEnds;
  }

  async rest() {
    this.#report();
    await nextTask();
    this.#watch.signal?.throwIfAborted();
    this.#turnEnds = performance.now() + TURN_MS;
  }

  finish() {
    this.fraction = 1;
    this.#report();
    this.#watch.signal?.throwIfAborted();
  }

  #report() {
    this.#watch.onProgress?.({ phase: this.#phase, fraction: this.fraction });
  }
}
