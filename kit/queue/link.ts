import { randomUUID } from "node:crypto";
import type { Redis } from "ioredis";
import { Halted } from "../adapters/adapter.ts";
import type { Purse } from "../money/ledger.ts";
import type { Pacer } from "../run/pacer.ts";
import { type Body, keys, type Message, parsed, reply } from "./protocol.ts";
import { orStopped } from "./redis.ts";

const ASK_AGAIN_MS = 3000;

/** The coordinator's word that its budget is reached. It is no fault of this worker. */
export class Refused extends Halted {}

/** A worker's line to the coordinator of one run, for one system. */
export class Link implements Purse {
  /** The reservations that are asked for, or granted and not yet settled. */
  readonly holds = new Set<string>();
  readonly #redis: Redis;
  readonly #listener: Redis;
  readonly #inbox: string;
  readonly #from: Omit<Message, "body">;
  readonly #waiting = new Map<string, (refusal?: string) => void>();

  constructor(redis: Redis, run: string, lock_hash: string, system: string) {
    this.#redis = redis;
    this.#inbox = keys.inbox(run);
    this.#from = { worker: randomUUID(), lock_hash, system };
    this.#listener = redis.duplicate().on("error", () => {});
    // It ends when the connection is closed.
    this.#listen().catch(() => {});
  }

  async send(body: Body): Promise<void> {
    await this.#redis.rpush(this.#inbox, JSON.stringify({ ...this.#from, body }));
  }

  /** For a message whose loss is made up for. */
  tell(body: Body): void {
    this.send(body).catch(() => {});
  }

  async reserve(most: number, stop: AbortSignal): Promise<(cost: number | null) => void> {
    const id = randomUUID();
    const settle = (cost: number | null) => {
      this.holds.delete(id);
      this.tell({ type: "settle", id, cost });
    };
    this.holds.add(id);
    await this.#ask({ type: "reserve", id, most }, stop).catch((error) => {
      settle(0);
      throw error;
    });
    return settle;
  }

  /** A pacer that waits for its own turn, and then for the coordinator's. */
  pacer(own: Pacer, judge?: { id: string; per_minute: number }): Pacer {
    return {
      turn: async (stop) => {
        await own.turn(stop);
        await this.#ask({ type: "turn", id: randomUUID(), judge }, stop);
      },
      pause: (ms) => {
        own.pause(ms);
        if (!judge) this.tell({ type: "pause", ms });
      },
    };
  }

  close(): void {
    this.#listener.disconnect();
  }

  async #ask(body: Body & { id: string }, stop: AbortSignal): Promise<void> {
    const answered = new Promise<string | undefined>((resolve) => this.#waiting.set(body.id, resolve));
    // The question or its answer may be lost with Redis, or with the coordinator.
    const again = setInterval(() => this.#redis.status === "ready" && this.tell(body), ASK_AGAIN_MS);
    this.tell(body);
    try {
      const refusal = await orStopped(answered, stop);
      if (refusal !== undefined) throw new Refused(refusal, true);
    } finally {
      clearInterval(again);
      this.#waiting.delete(body.id);
    }
  }

  async #listen(): Promise<void> {
    for (;;) {
      const answer = parsed(reply, (await this.#listener.blpop(keys.replies(this.#from.worker), 5))?.[1]);
      if (answer) this.#waiting.get(answer.id)?.(answer.refusal);
    }
  }
}
