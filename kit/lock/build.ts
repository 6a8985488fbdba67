import { join } from "node:path";
import type { Lock } from "../../spec/lock.ts";
import { adapters } from "../adapters/registry.ts";
import { readIfThere } from "../core/files.ts";
import { hashContent, hashValue } from "../core/hash.ts";
import { KIT_VERSION } from "../core/paths.ts";
import type { Issue } from "../issue/issue.ts";
import { scorers } from "../scorers/registry.ts";
import { STATISTICS_REVISION } from "../stats/bootstrap.ts";
import { groupBy } from "../stats/numbers.ts";
import { lockHash } from "./file.ts";
import { defaultedPaths, splitSpec } from "./spec-tree.ts";

/** What locking the issue would write now. */
export async function buildLock(
  issue: Omit<Issue, "lock" | "locked">,
  hashes: Pick<Lock, "code" | "environment">,
): Promise<Lock> {
  const { entries } = issue.tasks;
  const spec = splitSpec(issue.spec).locked;
  const content = new Map<string, string>();
  for (const system of issue.spec.systems) {
    const hash = await adapters.get(system.adapter.type).content?.(system.adapter, issue.contextOf(system));
    const prompts = issue.prompts.contentOf(system);
    if (hash || prompts) content.set(system.id, prompts ? hashValue([hash, prompts]) : hash!);
  }
  const uses = [...spec.suites.map((suite) => suite.scorer), ...entries.flatMap((entry) => entry.scorer ?? [])];
  const methodology = await readIfThere(join(issue.dir, "methodology.md"));
  const suites = [...groupBy(entries, (entry) => entry.suite)];
  const lock = {
    format: 1 as const,
    locked_at: new Date().toISOString(),
    kit_version: KIT_VERSION,
    spec,
    defaults: defaultedPaths(issue.declared, spec).sort(),
    statistics: { revision: STATISTICS_REVISION },
    scorers: Object.fromEntries(uses.map(({ type }) => [type, scorers.get(type).revision])),
    methodology: methodology && hashContent(methodology),
    ...hashes,
    content: Object.fromEntries(content),
    systems: Object.fromEntries(spec.systems.map((system) => [system.id, hashValue([system, content.get(system.id)])])),
    tasks: Object.fromEntries(
      suites.map(([suite, tasks]) => [suite, Object.fromEntries(tasks.map((task) => [task.task_id, task.task_sha]))]),
    ),
  };
  return { ...lock, hash: lockHash(lock) };
}
