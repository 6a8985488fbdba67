import { setMaxListeners } from "node:events";
import type { System } from "../../spec/issue.ts";
import type { Machine, Observed } from "../../spec/manifest.ts";
import type { Trial } from "../../spec/trial.ts";
import { adapters } from "../adapters/registry.ts";
import type { Effects } from "../core/effects.ts";
import { readSecret } from "../core/secrets.ts";
import { quote } from "../core/text.ts";
import { meterPower } from "../hardware/gpus.ts";
import { imageDigest, mismatchOf } from "../hardware/machine.ts";
import { withServer } from "../hardware/server.ts";
import type { Issue } from "../issue/issue.ts";
import type { Purse } from "../money/ledger.ts";
import { destinationOf, isPaid } from "../money/tariff.ts";
import { scored } from "../scorers/score.ts";
import type { Services } from "../scorers/services.ts";
import type { Entry } from "../store/stored-run.ts";
import type { Watcher } from "../telemetry/watcher.ts";
import type { Limits } from "./attempts.ts";
import { callSystem, type Outcome } from "./call.ts";
import { entryOf } from "./entry.ts";
import type { Pacer } from "./pacer.ts";
import type { Planned } from "./plan.ts";
import { requestOf } from "./request.ts";
import { WallClock } from "./wall-clock.ts";
import { removeWorkspace } from "./workspace.ts";

const CHECK_TIMEOUT_MS = 30_000;

/** A system that is up. */
export interface Driver {
  concurrency: number;
  /** A call that is not scored: a warm-up or a probe. */
  probe(planned: Planned, retries?: number): Promise<Outcome>;
  trial(planned: Planned, earlier?: Trial): Promise<Entry>;
}

/** What driving any system of a run needs. */
export interface Bench {
  issue: Issue;
  machine: Machine;
  purse: Purse;
  services: Services;
  pacerOf(system: System): Pacer;
  observe(system: System, facts: Observed): void;
  watcher?: Watcher;
  effects: Effects;
}

function runsHere(system: System): boolean {
  const url = destinationOf(system)?.url;
  return (
    !adapters.get(system.adapter.type).replays &&
    (!url || /^(localhost|127\.[\d.]+|\[::1\])$/.test(new URL(url).hostname))
  );
}

/** A health check alone. */
export async function checkSystem({ issue, effects }: Bench, system: System): Promise<void> {
  const session = await adapters.get(system.adapter.type).start(system.adapter, issue.contextOf(system));
  try {
    await session.check?.(AbortSignal.any([AbortSignal.timeout(CHECK_TIMEOUT_MS), effects.signal ?? []].flat()));
  } finally {
    await session.stop?.();
  }
}

/** Brings a system up, with its server if it has one, lets `work` drive it, and takes it down again. */
export async function drive(bench: Bench, system: System, work: (driver: Driver) => Promise<void>): Promise<void> {
  const { issue, machine, effects } = bench;
  const { spec } = issue;
  const adapter = adapters.get(system.adapter.type);
  const stop = effects.signal ?? new AbortController().signal;
  setMaxListeners(0, stop);
  const purse = adapter.replays ? undefined : bench.purse;
  const limits: Limits = {
    system,
    run: spec.run,
    stop,
    pacer: bench.pacerOf(system),
    purse,
    paid: isPaid(system),
    replays: adapter.replays,
    dearest: 0,
  };
  // So that it is masked, whatever its name.
  readSecret(destinationOf(system)?.key ?? "");
  const clock = adapter.replays ? null : new WallClock();
  const session = await adapter.start(system.adapter, issue.contextOf(system));
  const call = (planned: Planned, own = limits) => callSystem(session, requestOf(issue, planned), own, issue.dir);
  const driver: Driver = {
    concurrency: system.concurrency ?? spec.run.concurrency,
    async probe(planned, retries = spec.run.retries) {
      const outcome = await call(planned, { ...limits, run: { ...spec.run, retries, cache: false } });
      await removeWorkspace(outcome.workspace);
      return outcome;
    },
    async trial(planned, earlier) {
      const began = performance.now();
      const end = clock?.start();
      const outcome = await call(planned);
      try {
        const entry = await scored(bench.services, entryOf(spec, planned, outcome, end?.() ?? null, earlier), {
          workspace: outcome.workspace,
          session_id: outcome.session_id,
        });
        bench.watcher?.saw(system, entry, { began, calls: adapter.replays ? [] : outcome.attempts.calls });
        return entry;
      } finally {
        if (outcome.workspace) await removeWorkspace(outcome.workspace);
      }
    },
  };

  const tier = spec.hardware.find(({ id }) => id === system.hardware);
  const here = runsHere(system);
  const mismatch = here && tier ? mismatchOf(tier, machine) : undefined;
  if (mismatch) effects.warn?.(`${quote(system.id)}: ${mismatch}`);
  const healthy = async (signal: AbortSignal) => (await session.check?.(signal))?.ready ?? true;
  try {
    await withServer(system, issue.environment, healthy, effects, async () => {
      const engine = (await session.check?.(AbortSignal.any([stop, AbortSignal.timeout(CHECK_TIMEOUT_MS)])))?.engine;
      const image = system.snapshot?.image && (await imageDigest(system.snapshot.image));
      const meter = here && machine.gpus.length > 0 ? meterPower() : undefined;
      try {
        await work(driver);
      } finally {
        bench.observe(system, {
          engine,
          image,
          mismatch,
          power_w: await meter?.(),
          provider: tier?.provider,
          region: tier?.region,
        });
      }
    });
  } finally {
    await session.stop?.();
  }
}
