import { setMaxListeners } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { type Job, WaitingError, Worker } from "bullmq";
import type { Redis } from "ioredis";
import type { System } from "../../spec/issue.ts";
import type { Machine, Observed } from "../../spec/manifest.ts";
import type { Effects } from "../core/effects.ts";
import { EXIT, KitError } from "../core/error.ts";
import { redact } from "../core/secrets.ts";
import type { Issue } from "../issue/issue.ts";
import { type Bench, type Driver, drive } from "../run/driver.ts";
import { createPacer } from "../run/pacer.ts";
import { inParallel } from "../run/parallel.ts";
import { fixedCalls, measureProbes } from "../run/probes.ts";
import { Services } from "../scorers/services.ts";
import type { Watcher } from "../telemetry/watcher.ts";
import { Link, Refused } from "./link.ts";
import { job as jobSchema, keys, type Notice, notice, PROBES_JOB, parsed, SILENCE_MS, TICK_MS } from "./protocol.ts";
import { briefly } from "./redis.ts";

export interface Shift {
  redis: Redis;
  run: Notice;
  due: Notice["due"][number];
  issue: Issue;
  machine: Machine;
  watcher: Watcher | undefined;
}

/** Runs one system's trials from its queue, until it has no more. Returns how many. */
export async function workShift(
  { redis, run, due, issue, machine, watcher }: Shift,
  effects: Effects,
): Promise<number> {
  const system = issue.spec.systems.find(({ id }) => id === due.system) as System;
  const over = new AbortController();
  const stop = AbortSignal.any([over.signal, effects.signal ?? []].flat());
  setMaxListeners(0, stop);
  const link = new Link(redis, run.id, issue.lock.hash, system.id);
  const services = new Services(
    issue,
    true,
    { ...effects, signal: stop },
    link,
    ({ id, requests_per_minute: per_minute }) =>
      per_minute ? link.pacer(createPacer(), { id, per_minute }) : createPacer(),
  );
  const own = createPacer(system.requests_per_minute);
  const observed: Observed = {};
  const bench: Bench = {
    issue,
    machine,
    purse: link,
    services,
    pacerOf: () => (due.paced ? link.pacer(own) : own),
    observe: (_, facts) => Object.assign(observed, facts),
    watcher,
    effects: { ...effects, signal: stop },
  };
  const alive = () => link.tell({ type: "alive", machine, holds: [...link.holds], observed });
  let wanted = Date.now();
  const heartbeat = setInterval(async () => {
    if (redis.status !== "ready") wanted = Date.now();
    if (redis.status !== "ready") return;
    alive();
    const now = parsed(notice, await redis.get(keys.notice(run.id)).catch(() => null));
    if (now?.due.some(({ index }) => index === due.index)) wanted = Date.now();
    // A Redis that has just restarted has no notice yet.
    else if (now || Date.now() - wanted > SILENCE_MS / 2) over.abort();
  }, TICK_MS);

  let ran = 0;
  let fault: unknown;
  const perform = async (driver: Driver, { id, data }: Job) => {
    if (id === PROBES_JOB) return link.send({ type: "probes", probes: await measureProbes(issue, system, driver) });
    const { task_id, seed, earlier } = jobSchema.parse(data);
    const entry = issue.tasks.byId.get(task_id);
    if (!entry) throw new KitError("The queue asks for a task that this machine's issue lacks.", EXIT.failed);
    await link.send({ type: "result", machine, ...(await driver.trial({ system, entry, seed }, earlier)) });
    ran++;
    if (services.fatal) throw services.fatal;
  };
  const serve = async (driver: Driver) => {
    await inParallel(fixedCalls(issue, system, issue.spec.run.warmup), driver.concurrency, driver.probe);
    const busy = new Set<Promise<void>>();
    const take = async (job: Job, token?: string) => {
      if (!fault && !stop.aborted) {
        const work = perform(driver, job);
        busy.add(work);
        try {
          return await work;
        } catch (error) {
          if (!stop.aborted) fault ??= error;
        } finally {
          busy.delete(work);
        }
      }
      await worker.pause(true);
      await job.moveToWait(token);
      throw new WaitingError();
    };
    const connection = redis.duplicate().on("error", () => {});
    const options = {
      connection,
      concurrency: driver.concurrency,
      lockDuration: SILENCE_MS,
      stalledInterval: 2000,
      maxStalledCount: 1e9,
      drainDelay: 1,
    };
    const worker: Worker = new Worker(keys.queue(run.id, due.index), take, options).on("error", () => {});
    // After a fault, the trials that are under way are paid for, and so are seen to their end.
    while (!stop.aborted && !(fault && busy.size === 0)) await sleep(50);
    await briefly(worker.close());
    await briefly(worker.disconnect());
    connection.disconnect();
  };
  try {
    alive();
    await drive(bench, system, serve);
  } catch (error) {
    if (!stop.aborted) fault ??= error;
  }
  clearInterval(heartbeat);
  await services.close();
  if (fault instanceof Refused) fault = undefined;
  const cause =
    fault instanceof KitError && fault.exitCode !== EXIT.done
      ? { reason: redact(fault.message), exit_code: fault.exitCode }
      : {};
  alive();
  await briefly(link.send({ type: "leave", ...cause }));
  link.close();
  if (fault) throw fault;
  return ran;
}
