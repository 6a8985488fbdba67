import { resolve } from "node:path";
import type { Selection } from "../../spec/manifest.ts";
import type { Summary } from "../../spec/summary.ts";
import { adapters } from "../adapters/registry.ts";
import type { Effects } from "../core/effects.ts";
import { EXIT, type ExitCode, KitError } from "../core/error.ts";
import { shown } from "../core/paths.ts";
import { MASK } from "../core/secrets.ts";
import { clip, listed, quote } from "../core/text.ts";
import { refuseCode } from "../environment/environment.ts";
import { type Issue, type IssueOptions, openIssue } from "../issue/issue.ts";
import { type Entry, nameOf, readRun, summaryOf } from "../store/stored-run.ts";
import { claim } from "./claim.ts";
import { finishRun } from "./finish.ts";
import { beginSitting, defaultFolder, earlierManifest, keepRunsOutOfGit } from "./folder.ts";
import { Journal } from "./journal.ts";
import { type Plan, planRun } from "./plan.ts";
import { runSystem } from "./run-system.ts";

export interface RunOptions extends IssueOptions, Selection {
  /** The run's folder. By default, one under the issue's `runs/` that is named for what is run. */
  out?: string;
  /** Starts a new run where the default folder holds a finished one. */
  fresh?: boolean;
  concurrency?: number;
  /** The command line, for the manifest. */
  command?: string[];
}

export interface RunResult {
  dir: string;
  summary: Summary;
  /** How many trials were run this time. */
  ran: number;
}

/** A system that could not finish, and why. */
export interface Halt {
  system: string;
  reason: string;
  exitCode: ExitCode;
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

/** Runs an issue, or resumes its run, and writes the trials as Parquet. */
export async function run(options: RunOptions, effects: Effects = {}): Promise<RunResult> {
  const issue = await openIssue(options, effects);
  const plan = planRun(issue, options);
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
  const coded = plan.systems.find(({ adapter }) => adapters.get(adapter.type).runsCode);
  if (coded && !issue.allowCode) throw refuseCode(`The system ${quote(coded.id)}`);
  if (coded) await issue.environment.launcher(`The system ${quote(coded.id)}`);
  if (options.concurrency) issue.spec.run.concurrency = options.concurrency;

  const release = await claim(dir);
  let journal: Journal | undefined;
  try {
    const earlier = await earlierManifest(dir, issue, plan);
    if (earlier?.finished_at) {
      effects.note?.(`The run in ${shown(dir)} is already finished. --fresh, or another --out, runs it again.`);
      return { dir, summary: summaryOf(await readRun(dir)), ran: 0 };
    }
    const manifest = await beginSitting(dir, issue, plan, earlier, options.command ?? null);
    journal = await Journal.open(dir, plan, effects);
    const before = journal.size;
    if (before > 0) effects.note?.(`Resuming ${shown(dir)}: ${before} of ${plan.size} trials are done.`);
    const halts = await runMissing(issue, plan, journal, effects);
    if (journal.size < plan.size) throw new RunStopped(dir, journal.size, plan.size, halts);
    return { dir, summary: await finishRun(dir, manifest, issue.lock, journal.entries()), ran: plan.size - before };
  } finally {
    journal?.close();
    await release();
  }
}

/** Systems take turns, so that none is timed while another competes for the machine. */
async function runMissing(issue: Issue, plan: Plan, journal: Journal, effects: Effects): Promise<Halt[]> {
  const halts: Halt[] = [];
  const { signal } = effects;
  const told = new Set<string>();
  const record = (entry: Entry) => {
    journal.append(entry);
    for (const [kind, text] of surprises(entry)) {
      const key = `${kind} ${entry.trial.system}`;
      if (!told.has(key)) effects.warn?.(`${nameOf(entry.trial)}: ${clip(text, 400)} (later cases are only recorded)`);
      told.add(key);
    }
    effects.progress?.(journal.size, plan.size);
  };
  effects.progress?.(journal.size, plan.size);
  for (const system of plan.systems) {
    const slots = plan.slotsOf(system).filter((slot) => !journal.has(slot));
    if (slots.length === 0 || signal?.aborted) continue;
    try {
      await runSystem({ issue, plan, system, slots, signal, record });
    } catch (error) {
      if (signal?.aborted) break;
      if (!(error instanceof KitError)) throw error;
      halts.push({ system: system.id, reason: error.message, exitCode: error.exitCode });
    }
  }
  return halts;
}

function* surprises({ trial, output }: Entry): Generator<[string, string]> {
  if (output.error !== null) yield ["error", output.error];
  if (trial.failure === "scorer_error") yield ["scorer", output.reason!];
  if (output.output?.includes(MASK))
    yield ["mask", "its output held the value of a secret variable, which was masked before scoring"];
}
