/** Calls that measure a system and are not trials: the concurrency sweep and the parity check. */
import { join } from "node:path";
import type { System } from "../../spec/issue.ts";
import { type Probes, probes as probesSchema } from "../../spec/probes.ts";
import { redact } from "../core/secrets.ts";
import { readStored } from "../core/stored.ts";
import type { Issue } from "../issue/issue.ts";
import type { Driver } from "./driver.ts";
import { inParallel } from "./parallel.ts";
import { type Planned, planRun } from "./plan.ts";

export const PROBES_FILE = "probes.json";

export async function readProbes(dir: string): Promise<Probes> {
  return (await readStored(join(dir, PROBES_FILE), probesSchema)) ?? { format: 1, sweep: [], parity: [] };
}

/** The same calls whoever asks: a seeded sample of the locked tasks, repeated where there are too few. */
export function fixedCalls(issue: Issue, system: System, count: number): Planned[] {
  if (count === 0) return [];
  const { entries, seeds } = planRun(issue, { sample: count });
  return Array.from({ length: count }, (_, i) => ({ system, entry: entries[i % entries.length]!, seed: seeds[0]! }));
}

export async function sweepLevel(
  driver: Driver,
  calls: Planned[],
  concurrency: number,
): Promise<Probes["sweep"][number]> {
  // A process or a connection that has yet to start would count against the level.
  await inParallel(calls.slice(0, concurrency), concurrency, driver.probe);
  const latencies_ms: number[] = [];
  const started = performance.now();
  await inParallel(calls, concurrency, async (planned) => {
    // With no retries, so that a server that turns calls away shows it.
    const latency = (await driver.probe(planned, 0)).response?.latency_ms;
    if (latency != null) latencies_ms.push(Math.round(latency * 1000) / 1000);
  });
  const wall_ms = Math.round((performance.now() - started) * 1000) / 1000;
  return {
    system: calls[0]!.system.id,
    concurrency,
    wall_ms,
    errors: calls.length - latencies_ms.length,
    latencies_ms,
  };
}

/** One call at a time, since batching can change a server's arithmetic. */
export async function parityOutputs(driver: Driver, calls: Planned[]): Promise<Probes["parity"]> {
  const outputs = [];
  for (const planned of calls) {
    const { response } = await driver.probe(planned);
    outputs.push({
      system: planned.system.id,
      task_id: planned.entry.task_id,
      output: redact(response?.output ?? null),
    });
  }
  return outputs;
}
