import { randomUUID } from "node:crypto";
import type { System } from "../../spec/issue.ts";
import type { Message } from "../../spec/task.ts";
import type { Control, Response } from "../adapters/adapter.ts";
import { adapters } from "../adapters/registry.ts";
import type { Effects } from "../core/effects.ts";
import { KitError } from "../core/error.ts";
import { canonical } from "../core/hash.ts";
import type { Issue } from "../issue/issue.ts";
import type { Purse } from "../money/ledger.ts";
import { isPaid } from "../money/tariff.ts";
import { Attempts, type Limits } from "../run/attempts.ts";
import { callSystem, summed } from "../run/call.ts";
import { createPacer, type Pacer } from "../run/pacer.ts";

/** What scorers share for the length of a run or a verification: connections, processes, the budget. */
export class Services {
  readonly issue: Issue;
  /** False in a verification, which calls nothing and works from evidence. */
  readonly live: boolean;
  readonly stop: AbortSignal;
  /** A fault that every later trial would meet too, such as a judge's spent quota. */
  fatal: KitError | undefined;
  readonly #purse: Purse | undefined;
  readonly #pacerOf: (system: System) => Pacer;
  readonly #open = new Map<string, Promise<{ stop?(): Promise<void> }>>();
  readonly #limits = new Map<string, Limits>();

  constructor(
    issue: Issue,
    live: boolean,
    effects: Effects = {},
    purse?: Purse,
    pacerOf = (system: System) => createPacer(system.requests_per_minute),
  ) {
    this.#pacerOf = pacerOf;
    this.issue = issue;
    this.live = live;
    this.stop = effects.signal ?? new AbortController().signal;
    this.#purse = purse;
  }

  /** Opens something once, and stops it at the end. */
  shared<T extends { stop?(): Promise<void> }>(key: unknown, open: () => Promise<T>): Promise<T> {
    const name = canonical(key);
    if (!this.#open.has(name)) this.#open.set(name, open());
    return this.watched(this.#open.get(name) as Promise<T>, "a scorer");
  }

  /** Retries, the rate limit and the budget, for calls to a scorer's own model. */
  control(model: System): Control {
    return new Attempts(this.#limitsOf(model));
  }

  async ask(
    judge: System,
    task_id: string,
    input: Message[],
  ): Promise<Pick<Response, "output" | "usage" | "cost_usd" | "failure" | "served_model">> {
    const { adapter } = judge;
    const session = await this.shared(adapter, () =>
      adapters.get(adapter.type).start(adapter, this.issue.contextOf(judge)),
    );
    const asking = { request: { task_id, input, seed: 1, session_id: randomUUID() }, turns: [], workspace: undefined };
    const { response, error, attempts } = await this.watched(
      callSystem(session, asking, this.#limitsOf(judge), this.issue.dir),
      `the judge ${judge.id}`,
    );
    if (!response) throw new Error(error!.message);
    const { usage, cost_usd } = summed(attempts.answered, attempts.wasted);
    return { output: response.output, failure: response.failure, served_model: response.served_model, usage, cost_usd };
  }

  /** Notes a fault that is no trial's own. */
  async watched<T>(work: Promise<T>, who: string): Promise<T> {
    try {
      return await work;
    } catch (error) {
      if (error instanceof KitError && !this.fatal) {
        error.message = `${who}: ${error.message}`;
        this.fatal = error;
      }
      throw error;
    }
  }

  async close(): Promise<void> {
    for (const opening of this.#open.values()) await (await opening.catch(() => undefined))?.stop?.();
  }

  #limitsOf(system: System): Limits {
    if (!this.#limits.has(system.id)) {
      const pacer = this.#pacerOf(system);
      const paid = isPaid(system);
      this.#limits.set(system.id, {
        system,
        run: this.issue.spec.run,
        stop: this.stop,
        pacer,
        purse: this.#purse,
        paid,
        dearest: 0,
      });
    }
    return this.#limits.get(system.id)!;
  }
}

/** Does some scoring, and then stops whatever the scorers started. */
export async function withServices<T>(services: Services, work: (services: Services) => Promise<T>): Promise<T> {
  try {
    return await work(services);
  } finally {
    await services.close();
  }
}
