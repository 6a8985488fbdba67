import type { System } from "../../spec/issue.ts";
import type { Effects } from "../core/effects.ts";
import type { Call } from "../run/attempts.ts";
import type { Entry } from "../store/stored-run.ts";

export interface WatchOptions {
  /** Serves Prometheus metrics at this `port` of loopback, or at `host:port`. */
  metrics?: string;
  /** Sends traces to this OTLP/HTTP collector; true takes its address from the standard OTEL_ variables. */
  otlp?: string | boolean;
}

/** When a trial began, on the clock of `performance`, and the calls that it made. */
export interface Timing {
  began: number;
  calls: Call[];
}

/** Is told of each finished trial. It must neither wait nor throw. */
export interface Watcher {
  saw(system: System, entry: Entry, timing?: Timing): void;
  close(): Promise<void>;
}

export interface Watched {
  /** The name of the run's folder. */
  run: string;
  issue: string;
  systems: System[];
  /** How many trials a system has, where that is known. */
  sizeOf?(system: System): number;
}

/** Nothing is loaded unless it is asked for. */
export async function watch(
  { metrics, otlp }: WatchOptions,
  run: Watched,
  effects: Effects,
): Promise<Watcher | undefined> {
  const all: Watcher[] = [];
  if (otlp) all.push((await import("./traces.ts")).traces(otlp, run, effects));
  if (metrics !== undefined) all.push(await (await import("./metrics.ts")).serveMetrics(metrics, run, effects));
  if (all.length === 0) return undefined;
  return {
    saw(...seen) {
      for (const watcher of all) watcher.saw(...seen);
    },
    close: async () => void (await Promise.all(all.map((watcher) => watcher.close()))),
  };
}
