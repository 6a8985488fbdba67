/** Splits wall time evenly among the trials that are running, so that concurrent trials are not counted twice. */
export class WallClock {
  readonly #now: () => number;
  #running = 0;
  #last = 0;
  /** The share that a trial would have by now, had it been running from the start. */
  #share = 0;

  constructor(now: () => number = () => performance.now()) {
    this.#now = now;
  }

  /** Returns the function that ends the trial and gives its share, in milliseconds. */
  start(): () => number {
    const from = this.#change(1);
    return () => this.#change(-1) - from;
  }

  #change(by: number): number {
    const now = this.#now();
    if (this.#running > 0) this.#share += (now - this.#last) / this.#running;
    this.#last = now;
    this.#running += by;
    return this.#share;
  }
}
