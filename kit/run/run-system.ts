import { setMaxListeners } from "node:events";
import { setImmediate as breathe } from "node:timers/promises";
import type { System } from "../../spec/issue.ts";
import type { Request } from "../adapters/adapter.ts";
import { adapters } from "../adapters/registry.ts";
import type { Issue } from "../issue/issue.ts";
import type { Entry } from "../store/stored-run.ts";
import { callWithRetries } from "./attempts.ts";
import { entryOf, scored } from "./entry.ts";
import type { Plan, Planned } from "./plan.ts";
import { WallClock } from "./wall-clock.ts";

export interface SystemRun {
  issue: Issue;
  plan: Plan;
  system: System;
  slots: number[];
  signal: AbortSignal | undefined;
  record(entry: Entry): void;
}

function requestOf(issue: Issue, { entry, seed }: Planned): Request {
  return { task_id: entry.task_id, input: issue.tasks.read(entry).input, seed };
}

/** Runs `work` on each item, `width` at a time. The first failure calls `fail`, and is thrown once all have ended. */
async function inParallel<T>(
  items: T[],
  width: number,
  work: (item: T) => Promise<unknown>,
  fail: () => void,
): Promise<void> {
  const failures: unknown[] = [];
  let next = 0;
  const worker = async () => {
    try {
      while (next < items.length && failures.length === 0) {
        await work(items[next++]!);
        // Replayed trials never wait, and would keep signals and timers from being heard.
        if (next % 256 === 0) await breathe();
      }
    } catch (error) {
      failures.push(error);
      fail();
    }
  };
  await Promise.all(Array.from({ length: Math.min(width, items.length) }, worker));
  if (failures.length > 0) throw failures[0];
}

/** Starts one system, warms it up, runs its trials and stops it. */
export async function runSystem({ issue, plan, system, slots, signal, record }: SystemRun): Promise<void> {
  const adapter = adapters.get(system.adapter.type);
  const { run } = issue.spec;
  const failed = new AbortController();
  const stop = signal ? AbortSignal.any([signal, failed.signal]) : failed.signal;
  setMaxListeners(0, stop);
  const clock = adapter.replays ? null : new WallClock();
  const session = await adapter.start(system.adapter, issue.contextOf(system));
  const call = (planned: Planned) => callWithRetries(session, requestOf(issue, planned), run, stop);
  const each = (some: number[], work: (planned: Planned) => Promise<unknown>) =>
    inParallel(
      some,
      run.concurrency,
      (slot) => work(plan.at(slot)),
      () => failed.abort(),
    );
  try {
    const warmup = Array.from({ length: adapter.replays ? 0 : run.warmup }, (_, i) => slots[i % slots.length]!);
    await each(warmup, call);
    await each(slots, async (planned) => {
      const end = clock?.start();
      const attempts = await call(planned);
      record(await scored(issue, entryOf(issue.spec, planned, attempts, end?.() ?? null)));
    });
  } finally {
    await session.stop?.();
  }
}
