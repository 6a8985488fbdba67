import { join, resolve } from "node:path";
import type { Manifest, Selection } from "../../spec/manifest.ts";
import type { Summary } from "../../spec/summary.ts";
import { adapters } from "../adapters/registry.ts";
import type { Effects } from "../core/effects.ts";
import { EXIT, KitError } from "../core/error.ts";
import { writeJson } from "../core/files.ts";
import { shown } from "../core/paths.ts";
import { listed, quote } from "../core/text.ts";
import { type Issue, type IssueOptions, openIssue } from "../issue/issue.ts";
import { Ledger } from "../money/ledger.ts";
import { type Quote, quotePlan, requireBounds } from "../money/quote.ts";
import { erred } from "../stats/failures.ts";
import { MANIFEST_FILE, readRun, summaryOf } from "../store/stored-run.ts";
import { claim } from "./claim.ts";
import type { Bench } from "./driver.ts";
import { finishRun } from "./finish.ts";
import { beginSitting, defaultFolder, earlierManifest, keepRunsOutOfGit } from "./folder.ts";
import { Journal } from "./journal.ts";
import { type Plan, planRun } from "./plan.ts";
import { recorder } from "./recorder.ts";
import { type Halt, pacers, schedule } from "./schedule.ts";
import { type SettingOptions, withSettings } from "./settings.ts";

export interface RunOptions extends IssueOptions, Selection, SettingOptions {
  /** The run's folder. By default, one under the issue's `runs/` that is named for what is run. */
  out?: string;
  /** Starts a new run where the default folder holds a finished one. */
  fresh?: boolean;
  /** Runs again the trials that erred. What they cost is carried over. */
  retry_errors?: boolean;
  /** The command line, for the manifest. */
  command?: string[];
}

export interface RunResult {
  dir: string;
  summary: Summary;
  /** How many trials were run this time. */
  ran: number;
}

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

export async function prepare(options: RunOptions, effects: Effects): Promise<{ issue: Issue; plan: Plan }> {
  const issue = withSettings(await openIssue(options, effects), options);
  return { issue, plan: planRun(issue, options) };
}

/** What a run would do and cost. It calls nothing and writes nothing. */
export async function dryRun(options: RunOptions, effects: Effects = {}): Promise<Quote> {
  const { issue, plan } = await prepare(options, effects);
  return quotePlan(issue, plan);
}

/** Runs an issue, or resumes its run, and writes the trials as Parquet. */
export async function run(options: RunOptions, effects: Effects = {}): Promise<RunResult> {
  const { issue, plan } = await prepare(options, effects);
  return runPlan(issue, plan, await folderFor(issue, plan, options, "run"), options, effects);
}

export async function folderFor(issue: Issue, plan: Plan, options: RunOptions, kind: string): Promise<string> {
  if (options.out !== undefined) return resolve(options.cwd ?? "", options.out);
  await keepRunsOutOfGit(issue);
  return defaultFolder(issue, plan.selection, kind, options.fresh);
}

export async function runPlan(
  issue: Issue,
  plan: Plan,
  dir: string,
  options: RunOptions,
  effects: Effects,
): Promise<RunResult> {
  if (issue.spec.run.budget_usd !== undefined) requireBounds(quotePlan(issue, plan));
  const coded = plan.systems.find(({ adapter, server }) => server ?? adapters.get(adapter.type).runsCode?.(adapter));
  if (coded) await issue.environment.launcher(`The system ${quote(coded.id)}`);

  const release = await claim(dir);
  let journal: Journal | undefined;
  try {
    const earlier = await earlierManifest(dir, issue, plan);
    if (earlier?.finished_at && !options.retry_errors) {
      effects.note?.(`The run in ${shown(dir)} is already finished. --fresh, or another --out, runs it again.`);
      return { dir, summary: summaryOf(await readRun(dir)), ran: 0 };
    }
    const manifest = await beginSitting(dir, issue, plan, earlier, options.command ?? null);
    journal = await Journal.open(dir, plan, effects);
    if (journal.size > 0) effects.note?.(`Resuming ${shown(dir)}: ${journal.size} of ${plan.size} trials are done.`);
    const ran = await fill(journal, { issue, plan, dir, manifest }, options, effects);
    return { dir, summary: await finishRun(dir, manifest, issue.lock, journal.entries()), ran };
  } finally {
    journal?.close();
    await release();
  }
}

interface Sitting {
  issue: Issue;
  plan: Plan;
  dir: string;
  manifest: Manifest;
}

/** Runs the trials that the journal lacks, and returns how many that was. */
async function fill(
  journal: Journal,
  { issue, plan, dir, manifest }: Sitting,
  options: RunOptions,
  effects: Effects,
): Promise<number> {
  const due = new Uint8Array(plan.size).map((_, slot) =>
    Number(!journal.has(slot) || (!!options.retry_errors && erred(journal.read(slot).trial))),
  );
  const wanted = due.reduce((count, one) => count + one, 0);
  const { record, done } = recorder(journal, plan.size - wanted, plan.size, effects);
  const purse = new Ledger(dir, issue.spec.run.budget_usd);
  const bench: Bench = {
    issue,
    machine: (manifest.resumed.at(-1) ?? manifest).machine,
    purse,
    pacerOf: pacers(plan.systems),
    observe(system, facts) {
      const known = Object.entries(facts).filter(([, value]) => value !== undefined);
      if (known.length > 0)
        manifest.observed[system.id] = { ...manifest.observed[system.id], ...Object.fromEntries(known) };
    },
    effects,
  };
  try {
    const halts = await schedule(bench, {
      dir,
      plan,
      missing: (system) => plan.slotsOf(system).filter((slot) => due[slot]),
      perform: async (driver, slot) =>
        record(await driver.trial(plan.at(slot), journal.has(slot) ? journal.read(slot).trial : undefined)),
    });
    if (done() === plan.size && halts.length === 0 && !effects.signal?.aborted) return wanted;
    await writeJson(join(dir, MANIFEST_FILE), manifest).catch(() => {});
    throw new RunStopped(dir, done(), plan.size, halts);
  } finally {
    purse.close();
  }
}
