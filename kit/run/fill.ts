import { basename } from "node:path";
import type { Manifest } from "../../spec/manifest.ts";
import type { Trial } from "../../spec/trial.ts";
import { adapters } from "../adapters/registry.ts";
import type { Effects } from "../core/effects.ts";
import { EXIT, KitError } from "../core/error.ts";
import { shown } from "../core/paths.ts";
import { listed, quote } from "../core/text.ts";
import type { Issue } from "../issue/issue.ts";
import { Ledger } from "../money/ledger.ts";
import { scored } from "../scorers/score.ts";
import { Services } from "../scorers/services.ts";
import { erred } from "../stats/failures.ts";
import type { Entry } from "../store/stored-run.ts";
import { type WatchOptions, watch } from "../telemetry/watcher.ts";
import type { Bench, Driver } from "./driver.ts";
import { reopen } from "./finish.ts";
import type { Journal } from "./journal.ts";
import { inParallel } from "./parallel.ts";
import type { Plan } from "./plan.ts";
import { recorder } from "./recorder.ts";
import { type Halt, haltOf, pacers, schedule } from "./schedule.ts";

/** A run that stopped early. The same call resumes it. */
export class RunStopped extends KitError {
  readonly dir: string;
  readonly halts: Halt[];

  constructor(dir: string, done: number, total: number, halts: Halt[]) {
    const causes = halts.map(({ system, reason }) => `${quote(system)}: ${reason}`);
    const next = halts.length > 0 ? `\n${listed(causes)}\nMend that, and run` : " Run";
    super(
      `Stopped with ${done} of ${total} trials done, kept in ${shown(dir)}.${next} the same command to resume.`,
      halts.find((halt) => halt.exitCode !== EXIT.stopped)?.exitCode ?? EXIT.stopped,
    );
    this.dir = dir;
    this.halts = halts;
  }
}

/** Whether a trial has its output, and a scorer that failed on it could be tried again. */
export function awaitsScorer({ passed, failure }: Trial): boolean {
  return passed === null && failure !== "pending";
}

export interface Sitting {
  issue: Issue;
  plan: Plan;
  dir: string;
  manifest: Manifest;
}

export interface FillOptions extends WatchOptions {
  retry_errors?: boolean;
  queue?: string;
  /** True where every output comes from an earlier run, and no system is to be called. */
  carried?: boolean;
}

/** Scores what waits for a scorer, and runs the trials that the journal lacks. Returns how many were run. */
export async function fill(
  journal: Journal,
  { issue, plan, dir, manifest }: Sitting,
  options: FillOptions,
  effects: Effects,
): Promise<number> {
  const due = new Uint8Array(plan.size);
  const waiting: number[] = [];
  for (let slot = 0; slot < plan.size; slot++) {
    const trial = journal.has(slot) ? journal.read(slot).trial : undefined;
    if (!trial || (options.retry_errors && erred(trial))) due[slot] = 1;
    else if (options.carried || awaitsScorer(trial)) waiting.push(slot);
  }
  const wanted = due.reduce((count, one) => count + one, 0);
  const { record, done } = recorder(journal, plan.size - wanted - waiting.length, plan.size, effects);
  const watcher = await watch(
    options,
    { run: basename(dir), issue: issue.name, systems: plan.systems, sizeOf: (system) => plan.slotsOf(system).length },
    effects,
  );
  const purse = new Ledger(dir, issue.spec.run.budget_usd);
  const services = new Services(issue, true, effects, purse);
  // The output is kept even where its judge has run out of money.
  const keep = (entry: Entry) => {
    record(entry);
    effects.signal?.throwIfAborted();
    if (services.fatal) throw services.fatal;
  };
  const bench: Bench = {
    issue,
    machine: (manifest.resumed.at(-1) ?? manifest).machine,
    purse,
    services,
    pacerOf: pacers(plan.systems),
    observe(system, facts) {
      const known = Object.entries(facts).filter(([, value]) => value !== undefined);
      if (known.length > 0)
        manifest.observed[system.id] = { ...manifest.observed[system.id], ...Object.fromEntries(known) };
    },
    watcher,
    effects,
  };
  try {
    const halts: Halt[] = [];
    await inParallel(waiting, issue.spec.run.concurrency, async (slot) =>
      keep(await scored(services, journal.read(slot))),
    ).catch((error) => {
      if (error instanceof KitError) halts.push(haltOf("scoring", error));
      else if (!effects.signal?.aborted) throw error;
    });
    const missing = (system: Plan["systems"][number]) => plan.slotsOf(system).filter((slot) => due[slot]);
    const earlier = (slot: number) => (journal.has(slot) ? journal.read(slot).trial : undefined);
    if (halts.length === 0 && !options.carried) {
      // Replaying needs no hardware, and so no worker.
      const systems = options.queue ? plan.systems.filter(({ adapter }) => !adapters.get(adapter.type).replays) : [];
      const here = { ...plan, systems: plan.systems.filter((system) => !systems.includes(system)) };
      const perform = async (driver: Driver, slot: number) => keep(await driver.trial(plan.at(slot), earlier(slot)));
      halts.push(...(await schedule(bench, { dir, plan: here, missing, perform })));
      if (options.queue && systems.length > 0) {
        const { coordinate } = await import("../queue/coordinator.ts");
        halts.push(
          ...(await coordinate(
            options.queue,
            bench,
            { issue, plan, dir, manifest },
            { systems, due, earlier, record },
          )),
        );
      }
    }
    if (done() === plan.size && halts.length === 0 && !effects.signal?.aborted) return wanted;
    await reopen(dir, manifest).catch(() => {});
    throw new RunStopped(dir, done(), plan.size, halts);
  } finally {
    await services.close();
    purse.close();
    await watcher?.close();
  }
}
