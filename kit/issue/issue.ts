import type { Use } from "../../spec/common.ts";
import type { Spec, System } from "../../spec/issue.ts";
import type { Lock } from "../../spec/lock.ts";
import type { AdapterContext } from "../adapters/adapter.ts";
import type { Effects } from "../core/effects.ts";
import { type Dependencies, readDependencies } from "../environment/dependencies.ts";
import { createEnvironment, type Environment } from "../environment/environment.ts";
import { buildLock } from "../lock/build.ts";
import { hashCode } from "../lock/code.ts";
import { driftError, holdToLock } from "../lock/drift.ts";
import { readLock } from "../lock/file.ts";
import { loadCatalogue } from "../plugins/catalogue.ts";
import type { Catalogue } from "../scorers/uses.ts";
import type { TaskContext } from "../tasks/check-task.ts";
import { loadPrompts, type Prompts } from "../tasks/prompts.ts";
import { loadTasks, type TaskSet } from "../tasks/task-set.ts";
import { locate, type Place } from "./locate.ts";
import { readSpec, resolveSpec } from "./read-spec.ts";
import { scorersInUse } from "./scorers-in-use.ts";

export interface IssueOptions {
  /** A name under `issues/`, or the path of a folder. */
  issue: string;
  /** Where names and paths start from. By default, the working folder. */
  cwd?: string;
  /** False refuses to run any of the issue's code. */
  code?: boolean;
}

export interface Issue extends Place {
  /** As locked, with this machine's settings. */
  spec: Spec;
  tasks: TaskSet;
  prompts: Prompts;
  /** For a draft, what locking it would write. */
  lock: Lock;
  locked: boolean;
  /** What the spec's file says, with no defaults. */
  declared: Record<string, unknown>;
  environment: Environment;
  catalogue: Catalogue;
  /** Every distinct scorer of its suites and tasks, those inside combinations included. */
  scorers: Use[];
  /** For further code, which may pin packages of its own. */
  environmentOf(code: string[], own?: Dependencies): Environment;
  contextOf(system: System): AdapterContext;
}

/** Reads an issue as its files stand, whether or not it has a lock. */
export async function readDraft(options: IssueOptions, effects: Effects): Promise<Issue> {
  const place = locate(options.issue, options.cwd);
  const { name, dir } = place;
  const dependencies = await readDependencies(dir);
  const allowCode = options.code ?? true;
  const environmentOf: Issue["environmentOf"] = (code, own) =>
    createEnvironment({ name, dir, dependencies: own ?? dependencies, code, allowCode }, effects);
  const file = await readSpec(place, (plugins) => loadCatalogue(plugins, dir, environmentOf(plugins)));
  const { catalogue } = file;
  const environment = environmentOf(Object.keys(await hashCode(dir, file.written, [])));
  const context: TaskContext = { dir, environment, effects, catalogue };
  const tasks = await loadTasks(file.written, context);
  const scorers = scorersInUse(file.written, tasks);
  const code = await hashCode(dir, file.written, scorers);
  const spec = resolveSpec(file, name, tasks);

  const prompts = await loadPrompts(spec, tasks, dir, file.report);

  const made = new Map<string, unknown>();
  const shared = <T>(key: string, make: () => T) => (made.has(key) ? made : made.set(key, make())).get(key) as T;
  const contextOf = (system: System) => ({
    dir,
    system,
    seeds: system.seeds ?? spec.seeds,
    taskIds: tasks.byId,
    environment,
    plugins: spec.plugins ?? [],
    effects,
    shared,
  });
  const parts = {
    ...place,
    spec,
    tasks,
    prompts,
    catalogue,
    scorers,
    declared: file.declared,
    environment,
    environmentOf,
    contextOf,
  };
  return { ...parts, locked: false, lock: await buildLock(parts, { code, environment: dependencies?.hash ?? null }) };
}

/** Reads an issue. Where it is locked, it must still be what the lock says. */
export async function openIssue(options: IssueOptions, effects: Effects = {}): Promise<Issue> {
  const lock = await readLock(locate(options.issue, options.cwd).dir);
  const draft = await readDraft(options, effects);
  if (!lock) return draft;
  const { spec, drift } = holdToLock(draft, lock);
  if (drift.length > 0) throw driftError(draft, drift);
  return { ...draft, spec, lock, locked: true };
}
