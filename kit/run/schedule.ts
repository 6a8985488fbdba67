import { join } from "node:path";
import type { System } from "../../spec/issue.ts";
import { Halted } from "../adapters/adapter.ts";
import { adapters } from "../adapters/registry.ts";
import { type ExitCode, KitError } from "../core/error.ts";
import { writeJson } from "../core/files.ts";
import { quote } from "../core/text.ts";
import { endpointOf, isPaid } from "../money/tariff.ts";
import { groupBy } from "../stats/numbers.ts";
import { parityOf } from "../stats/probes.ts";
import { type Bench, checkSystem, type Driver, drive } from "./driver.ts";
import { createPacer, type Pacer } from "./pacer.ts";
import { inParallel } from "./parallel.ts";
import type { Plan } from "./plan.ts";
import {
  fixedCalls,
  PROBES_FILE,
  parityCalls,
  parityNote,
  parityOutputs,
  probesDue,
  readProbes,
  sweepLevel,
} from "./probes.ts";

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
  const levelsOf = (system: System) => probesDue(issue, plan, system, probes).levels;
  const due = plan.systems.filter((system) => missing(system).length > 0 || levelsOf(system).length > 0);

  await Promise.all(
    due
      .filter((system) => endpointOf(system) && !system.server)
      .map((system) => guarded(system, () => checkSystem(bench, system))),
  );
  for (const halt of due.length > halts.length ? halts : [])
    effects.warn?.(`${quote(halt.system)} is left out for now: ${halt.reason}`);
  const unchecked = due.filter((system) => probesDue(issue, plan, system, probes).parity);
  for (const system of unchecked) {
    const check = async (driver: Driver) =>
      void probes.parity.push(...(await parityOutputs(driver, parityCalls(issue, system))));
    await guarded(system, () => drive(bench, system, check));
  }
  if (unchecked.length > 0) {
    // A failed check throws and is not kept, so that it is made again once the cause is mended.
    const note = parityNote(issue.spec, probes);
    if (note) effects.note?.(note);
    await save();
  }
  const pair: string[] = unchecked.length > 0 && !parityOf(probes) ? issue.spec.parity!.systems : [];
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
