import type { System } from "../../spec/issue.ts";
import { KitError } from "../core/error.ts";
import type { Bench } from "../run/driver.ts";
import { createPacer, type Pacer } from "../run/pacer.ts";
import { type Body, SILENCE_MS } from "./protocol.ts";

interface Hold {
  settle: Promise<(cost: number | null) => void>;
  heard: number;
}

/** Grants workers money and turns from the coordinator's own purse and pacers, so that the limits hold across them. */
export class Treasury {
  readonly #bench: Bench;
  readonly #stop: AbortSignal;
  readonly #holds = new Map<string, Hold>();
  readonly #turns = new Map<string, Promise<void> | undefined>();
  readonly #judges = new Map<string, Pacer>();

  constructor(bench: Bench, stop: AbortSignal) {
    this.#bench = bench;
    this.#stop = stop;
  }

  /** Resolves once the request may go, and throws where the budget is reached. Asking twice is asking once. */
  async reserve(id: string, most: number): Promise<void> {
    if (!this.#holds.has(id))
      this.#holds.set(id, { settle: this.#bench.purse.reserve(most, this.#stop), heard: Date.now() });
    await this.#holds.get(id)!.settle;
  }

  /** A hold from before a restart is not known, and stays in the spending log at the most that it could cost. */
  async settle(id: string, cost: number | null): Promise<void> {
    const hold = this.#holds.get(id);
    this.#holds.delete(id);
    (
      await hold?.settle.catch((error) =>
        error instanceof KitError || this.#stop.aborted ? undefined : Promise.reject(error),
      )
    )?.(cost);
  }

  async turn(system: System, { id, judge }: Extract<Body, { type: "turn" }>): Promise<void> {
    if (judge && !this.#judges.has(judge.id)) this.#judges.set(judge.id, createPacer(judge.per_minute));
    const pacer = judge ? this.#judges.get(judge.id)! : this.#bench.pacerOf(system);
    if (!this.#turns.has(id)) this.#turns.set(id, pacer.turn(this.#stop));
    await this.#turns.get(id);
    this.#turns.delete(id);
  }

  stillHeld(ids: string[]): void {
    for (const id of ids) Object.assign(this.#holds.get(id) ?? {}, { heard: Date.now() });
  }

  /** What a dead worker held may have been spent. */
  expired(): string[] {
    return [...this.#holds].flatMap(([id, { heard }]) => (Date.now() - heard > SILENCE_MS ? id : []));
  }
}
