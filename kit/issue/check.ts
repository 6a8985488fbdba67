import type { Finding } from "../../spec/charter/rules.ts";
import { findingsOf } from "../charter/findings.ts";
import type { Effects } from "../core/effects.ts";
import { isPublished } from "../editorial/results.ts";
import { groupBy, sum } from "../stats/numbers.ts";
import { type Issue, type IssueOptions, openIssue } from "./issue.ts";

/** The size of an issue, and the hash that it has or would get. */
export interface Outline {
  issue: string;
  locked: boolean;
  lock_hash: string;
  systems: number;
  tasks: number;
  seeds: number;
  trials: number;
  /** Tasks by axis. */
  axes: Record<string, number>;
}

export function outline({ name, locked, lock, spec, tasks }: Issue): Outline {
  const byAxis = groupBy(tasks.entries, (entry) => entry.axis);
  return {
    issue: name,
    locked,
    lock_hash: lock.hash,
    systems: spec.systems.length,
    tasks: tasks.entries.length,
    seeds: spec.seeds.length,
    trials: tasks.entries.length * sum(spec.systems, ({ seeds = spec.seeds }) => seeds.length),
    axes: Object.fromEntries(spec.axes.map(({ id }) => [id, byAxis.get(id)!.length])),
  };
}

export interface Checked extends Outline {
  /** False where the charter would refuse to lock this draft. */
  ok: boolean;
  findings: Finding[];
}

/** Validates the spec, the tasks, the lock where there is one, and the charter. It calls no model. */
export async function check(options: IssueOptions, effects: Effects = {}): Promise<Checked> {
  const issue = await openIssue(options, effects);
  const published = isPublished(issue);
  const findings = (await findingsOf(issue)).filter(
    ({ stage, status }) => !published || stage === "lock" || status === "waived",
  );
  return {
    ...outline(issue),
    ok: issue.locked || !findings.some(({ stage, status }) => stage === "lock" && status === "broken"),
    findings,
  };
}
