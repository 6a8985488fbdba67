import { join } from "node:path";
import type { System } from "../../spec/issue.ts";
import type { Probes } from "../../spec/probes.ts";
import { Halted } from "../adapters/adapter.ts";
import { adapters } from "../adapters/registry.ts";
import { EXIT, type ExitCode, KitError } from "../core/error.ts";
import { writeJson } from "../core/files.ts";
import { quote } from "../core/text.ts";
import { endpointOf, isPaid } from "../money/tariff.ts";
import { points } from "../stats/format.ts";
import { groupBy } from "../stats/numbers.ts";
import { parityOf } from "../stats/probes.ts";
import { type Bench, checkSystem, type Driver, drive } from "./driver.ts";
import { createPacer, type Pacer } from "./pacer.ts";
import { inParallel } from "./parallel.ts";
import type { Plan } from "./plan.ts";
import { fixedCalls, PROBES_FILE, parityOutputs, readProbes, sweepLevel } from "./probes.ts";

/** A system that could not finish, and why. */
export interface Halt {
  system: string;
  reason: string;
  exitCode: ExitCode;
  /** True where a budget or a quota ran out. */
  spent: boolean;
}

export function haltOf(system: string, error: KitError): Halt {
  return { system, reason: error.message, exitCode: error.exitCode, spent: error instanceof Halted && error.spent };
}

export function laneOf(system: System): string {
  const endpoint = endpointOf(system);
  return endpoint ? new URL(endpoint.url).origin : system.id;
}

/** Systems at one endpoint share the lowest of their rate limits. */
export function pacers(
  systems: System[],
  create: (perMinute: number, lane: string) => Pacer = createPacer,
): Bench["pacerOf"] {
  const lanes = [...groupBy(systems, laneOf)];
  const byLane = new Map(
    lanes.map(([lane, own]) => [
      lane,
      create(Math.min(...own.map((each) => each.requests_per_minute ?? Infinity)), lane),
    ]),
  );
  return (system) => byLane.get(laneOf(system))!;
}

export interface Work {
  dir: string;
  plan: Plan;
  /** The slots of a system that have still to be run. */
  missing(system: System): number[];
  perform(driver: Driver, slot: number): Promise<void>;
}

/**
 * Runs what is missing. Paid endpoints go side by side, each with one system at a time. Local systems then take
 * turns, so that none is timed while another competes for the machine.
 */
export async function schedule(bench: Bench, { dir, plan, missing, perform }: Work): Promise<Halt[]> {
  const { issue, effects } = bench;
  const { run, sweep } = issue.spec;
  const halts: Halt[] = [];
  const guarded = async (system: System, step: () => Promise<void>) => {
    if (effects.signal?.aborted || halts.some((halt) => halt.system === system.id)) return;
    await step().catch((error) => {
      if (effects.signal?.aborted) return;
      if (!(error instanceof KitError)) throw error;
      halts.push(haltOf(system.id, error));
    });
  };
  const probes = await readProbes(dir);
  const save = () => writeJson(join(dir, PROBES_FILE), probes);
  const live = (system: System) => !adapters.get(system.adapter.type).replays;
  // A sample is meant to be quick and cheap, so it has no probes.
  const probing = plan.entries.length === issue.tasks.entries.length;
  const levelsOf = (system: System) =>
    (probing && live(system) ? (sweep?.levels ?? []) : []).filter(
      (level) => !probes.sweep.some((done) => done.system === system.id && done.concurrency === level),
    );
  const due = plan.systems.filter((system) => missing(system).length > 0 || levelsOf(system).length > 0);

  await Promise.all(
    due
      .filter((system) => endpointOf(system) && !system.server)
      .map((system) => guarded(system, () => checkSystem(bench, system))),
  );
  for (const halt of due.length > halts.length ? halts : [])
    effects.warn?.(`${quote(halt.system)} is left out for now: ${halt.reason}`);
  if (probing) await checkParity(bench, due, probes, guarded, save);
  const pair: string[] = probing && !parityOf(probes) ? (issue.spec.parity?.systems ?? []) : [];
  const absent = halts.find((halt) => pair.includes(halt.system));
  for (const system of absent ? due.filter(({ id }) => pair.includes(id)) : []) {
    await guarded(system, () =>
      Promise.reject(new Halted(`it waits for its parity check with ${quote(absent!.system)}.`)),
    );
  }

  const runSystem = (system: System) =>
    guarded(system, () =>
      drive(bench, system, async (driver) => {
        await inParallel(fixedCalls(issue, system, live(system) ? run.warmup : 0), driver.concurrency, driver.probe);
        await inParallel(missing(system), driver.concurrency, (slot) => perform(driver, slot));
        for (const level of levelsOf(system)) {
          probes.sweep.push(await sweepLevel(driver, fixedCalls(issue, system, sweep!.calls), level));
          await save();
        }
      }),
    );
  const remote = due.filter((system) => endpointOf(system) && isPaid(system) && !system.server);
  const lanes = [...groupBy(remote, laneOf).values()];
  await inParallel(lanes, lanes.length, (lane) => inParallel(lane, 1, runSystem));
  await inParallel(
    due.filter((system) => !remote.includes(system)),
    1,
    runSystem,
  );
  return halts;
}

async function checkParity(
  bench: Bench,
  due: System[],
  probes: Probes,
  guarded: (system: System, step: () => Promise<void>) => Promise<void>,
  save: () => Promise<void>,
): Promise<void> {
  const { issue, effects } = bench;
  const { parity } = issue.spec;
  if (!parity) return;
  for (const system of due.filter(
    ({ id }) => parity.systems.includes(id) && !probes.parity.some((probe) => probe.system === id),
  )) {
    const calls = fixedCalls(issue, system, Math.min(parity.tasks, issue.tasks.entries.length));
    await guarded(system, () =>
      drive(bench, system, async (driver) => void probes.parity.push(...(await parityOutputs(driver, calls)))),
    );
  }
  const found = parityOf(probes);
  const text =
    found &&
    `Parity: ${found.systems.map(quote).join(" and ")} agree on ${points(found.agreement)}% of ${found.tasks} tasks.`;
  // A failed check is not kept, so that it is made again once the cause is mended.
  if (found && found.agreement < (parity.min_agreement ?? 0)) {
    throw new KitError(
      `${text} That is below min_agreement, so no trial was run. They differ on ${quote(found.differing[0])}, for one.`,
      EXIT.failed,
    );
  }
  if (text) effects.note?.(text);
  await save();
}
