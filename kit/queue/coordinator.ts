import { setMaxListeners } from "node:events";
import { basename, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import type { Redis } from "ioredis";
import type { System } from "../../spec/issue.ts";
import type { Probes } from "../../spec/probes.ts";
import type { Trial } from "../../spec/trial.ts";
import { EXIT, KitError } from "../core/error.ts";
import { writeJson } from "../core/files.ts";
import { hashValue } from "../core/hash.ts";
import { KIT_VERSION } from "../core/paths.ts";
import { quote } from "../core/text.ts";
import type { Bench } from "../run/driver.ts";
import type { Sitting } from "../run/fill.ts";
import { stamp } from "../run/folder.ts";
import { PROBES_FILE, parityNote, probesDue, readProbes } from "../run/probes.ts";
import { type Halt, haltOf, laneOf } from "../run/schedule.ts";
import type { Entry } from "../store/stored-run.ts";
import { Feed } from "./feed.ts";
import { keys, type Message, message, type Notice, parsed, SILENCE_MS, TICK_MS } from "./protocol.ts";
import { briefly, connect, orStopped } from "./redis.ts";
import { Treasury } from "./treasury.ts";

const BATCH = 100;

export interface Handout {
  systems: System[];
  /** 1 for each slot that has still to be run. */
  due: Uint8Array;
  earlier(slot: number): Trial | undefined;
  record(entry: Entry): void;
}

class Coordinator {
  readonly halts: Halt[] = [];
  readonly #id: string;
  readonly #feeds: Feed[];
  readonly #treasury: Treasury;
  readonly #ended = new AbortController();
  /** By system, when each of its workers was last heard. */
  readonly #crews = new Map<string, Map<string, number>>();
  readonly #redis: Redis;
  readonly #bench: Bench;
  readonly #sitting: Sitting;
  readonly #work: Handout;
  readonly #probes: Probes;
  #fault: unknown;

  constructor(redis: Redis, bench: Bench, sitting: Sitting, work: Handout, probes: Probes) {
    const { issue, plan, manifest } = sitting;
    [this.#redis, this.#bench, this.#sitting, this.#work, this.#probes] = [redis, bench, sitting, work, probes];
    // The same for each sitting of a run, so that results that came in between two are found.
    this.#id = hashValue([manifest.lock_hash, manifest.started_at, manifest.selection]).slice(0, 16);
    setMaxListeners(0, this.#ended.signal);
    this.#treasury = new Treasury(bench, this.#ended.signal);
    const due = (slot: number) => work.due[slot] === 1;
    const jobOf = (slot: number) => ({
      task_id: plan.at(slot).entry.task_id,
      seed: plan.at(slot).seed,
      earlier: work.earlier(slot),
    });
    this.#feeds = work.systems.map((system, index) => {
      const { levels, parity } = probesDue(issue, plan, system, probes);
      const own = { slots: plan.slotsOf(system).filter(due), probing: parity || levels.length > 0, due, jobOf };
      return new Feed(redis, keys.queue(this.#id, index), system, own);
    });
  }

  get #open(): Feed[] {
    return this.#feeds.filter(({ done, system }) => !done && !this.halts.some((halt) => halt.system === system.id));
  }

  async run(stop: AbortSignal): Promise<void> {
    const [redis, inbox] = [this.#redis, keys.inbox(this.#id)];
    const tiers = new Set(this.#open.map(({ system }) => system.hardware ?? "any tier"));
    if (tiers.size > 0) this.#bench.effects.note?.(`Handing trials to workers of: ${[...tiers].join(", ")}.`);
    for (let ticked = 0; this.#open.length > 0; ) {
      const tick = Date.now() - ticked > TICK_MS;
      if (tick) ticked = Date.now();
      const step = async () => {
        if (tick) await this.#post();
        const restock = tick ? await Promise.all(this.#open.map((feed) => feed.takeStock())) : [];
        await this.#readInbox();
        for (const again of restock) await again();
        for (const feed of this.#open) await feed.topUp();
        // Waits for a message, and leaves it there.
        if (this.#open.length > 0) await redis.blmove(inbox, inbox, "LEFT", "LEFT", 0.05);
      };
      await orStopped(step(), stop);
      for (const id of tick ? this.#treasury.expired() : []) this.#later(this.#treasury.settle(id, null));
      if (this.#fault) throw this.#fault;
    }
  }

  /** Calls the workers off. What is already paid for is taken in, and the rest of the work is forgotten. */
  async close(): Promise<void> {
    const redis = this.#redis;
    const tidy = async () => {
      await this.#post([]);
      const finished = this.#feeds.every(({ done }) => done);
      // A worker's last word has what it measured of its machine.
      for (await this.#readInbox(); this.#crewed(3 * TICK_MS) && !this.#ended.signal.aborted; await this.#readInbox())
        await sleep(50);
      for (const { queue } of this.#feeds) await queue.obliterate({ force: true });
      if (finished) await redis.del(keys.inbox(this.#id));
    };
    await briefly(tidy(), 4000);
    this.#ended.abort();
    await briefly(Promise.all(this.#feeds.map(({ queue }) => queue.close())));
  }

  async #post(open = this.#open): Promise<void> {
    const { issue, dir } = this.#sitting;
    const paced = (system: System) =>
      this.#work.systems.some((other) => laneOf(other) === laneOf(system) && other.requests_per_minute);
    const due = open.map((feed) => {
      const { system } = feed;
      return {
        system: system.id,
        index: this.#feeds.indexOf(feed),
        hardware: system.hardware ?? null,
        paced: paced(system),
      };
    });
    const notice: Notice = {
      id: this.#id,
      run: basename(dir),
      issue: issue.name,
      lock_hash: issue.lock.hash,
      kit_version: KIT_VERSION,
      cache: issue.spec.run.cache,
      due,
    };
    await this.#redis
      .multi()
      .set(keys.notice(this.#id), JSON.stringify(notice), "PX", SILENCE_MS)
      .sadd(keys.runs, this.#id)
      .exec();
  }

  /** A message leaves Redis only once it is in the journal. */
  async #readInbox(): Promise<void> {
    const inbox = keys.inbox(this.#id);
    for (let left = await this.#redis.llen(inbox); left > 0; left -= BATCH) {
      const texts = await this.#redis.lrange(inbox, 0, BATCH - 1);
      if (this.#ended.signal.aborted) return;
      for (const text of texts) {
        const said = parsed(message, text);
        const feed = this.#feeds.find(({ system }) => system.id === said?.system);
        if (feed && said?.lock_hash === this.#sitting.issue.lock.hash) await this.#hear(feed, said);
        else this.#bench.effects.warn?.("A message that is not of this lock was passed over.");
      }
      await this.#redis.ltrim(inbox, texts.length, -1);
    }
  }

  async #hear(feed: Feed, { worker, body }: Message): Promise<void> {
    const { system } = feed;
    const crew = this.#crews.get(system.id) ?? new Map<string, number>();
    this.#crews.set(system.id, crew);
    const grant = (id: string, wait: Promise<void>) => {
      const answer = (refusal?: string) =>
        this.#redis
          .multi()
          .rpush(keys.replies(worker), JSON.stringify({ id, refusal }))
          .pexpire(keys.replies(worker), SILENCE_MS)
          .exec();
      const refuse = (error: unknown) => {
        if (!(error instanceof KitError)) throw error;
        this.#halt(haltOf(system.id, error));
        return answer(error.message);
      };
      this.#later(wait.then(() => answer(), refuse));
    };
    if (body.type === "alive") {
      crew.set(worker, Date.now());
      this.#treasury.stillHeld(body.holds);
      this.#bench.observe(system, body.observed);
    } else if (body.type === "result") await this.#take(feed, body);
    else if (body.type === "probes") await this.#takeProbes(feed, body.probes);
    else if (body.type === "reserve") grant(body.id, this.#treasury.reserve(body.id, body.most));
    else if (body.type === "turn") grant(body.id, this.#treasury.turn(system, body));
    else if (body.type === "settle") this.#later(this.#treasury.settle(body.id, body.cost));
    else if (body.type === "pause") this.#bench.pacerOf(system).pause(body.ms);
    else {
      crew.delete(worker);
      if (body.reason === undefined) return;
      if (this.#crewed(SILENCE_MS, [crew]))
        this.#bench.effects.warn?.(`A worker of ${quote(system.id)} gave up: ${body.reason}`);
      else
        this.#halt({
          system: system.id,
          reason: `on a worker, ${body.reason}`,
          exitCode: body.exit_code ?? EXIT.stopped,
          spent: false,
        });
    }
  }

  /** The first result of a trial counts, however often it was delivered. */
  async #take(feed: Feed, { machine, trial, output }: Extract<Message["body"], { type: "result" }>): Promise<void> {
    const { plan, manifest, dir } = this.#sitting;
    const slot = plan.slotOf(trial);
    if (slot === undefined || !this.#work.due[slot] || trial.task_sha !== plan.at(slot).entry.task_sha) return;
    const entry = { trial: { ...trial, machine: await stamp(dir, manifest, machine) }, output };
    this.#work.record(entry);
    this.#work.due[slot] = 0;
    feed.out.delete(slot);
    this.#bench.watcher?.saw(feed.system, entry);
  }

  async #takeProbes(feed: Feed, { sweep, parity }: Probes): Promise<void> {
    if (!feed.probing) return;
    const others = ({ system }: { system: string }) => system !== feed.system.id;
    this.#probes.sweep = [...this.#probes.sweep.filter(others), ...sweep];
    this.#probes.parity = [...this.#probes.parity.filter(others), ...parity];
    const note = parityNote(this.#sitting.issue.spec, this.#probes);
    if (note && parity.length > 0) this.#bench.effects.note?.(note);
    await writeJson(join(this.#sitting.dir, PROBES_FILE), this.#probes);
    feed.probing = false;
  }

  #crewed(within: number, crews = [...this.#crews.values()]): boolean {
    return crews.some((crew) => [...crew.values()].some((heard) => Date.now() - heard < within));
  }

  #halt(halt: Halt): void {
    if (!this.halts.some(({ system }) => system === halt.system)) this.halts.push(halt);
  }

  #later(work: Promise<unknown>): void {
    work.catch((error) => {
      if (!this.#ended.signal.aborted) this.#fault ??= error;
    });
  }
}

/** Has workers run what is missing, and records what they send back. */
export async function coordinate(address: string, bench: Bench, sitting: Sitting, work: Handout): Promise<Halt[]> {
  const stop = bench.effects.signal ?? new AbortController().signal;
  const redis = await connect(address, bench.effects);
  try {
    const coordinator = new Coordinator(redis, bench, sitting, work, await readProbes(sitting.dir));
    await coordinator
      .run(stop)
      .catch((error) => (stop.aborted ? undefined : Promise.reject(error)))
      .finally(() => coordinator.close());
    return coordinator.halts;
  } finally {
    redis.disconnect();
  }
}
