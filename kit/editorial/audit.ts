import { join } from "node:path";
import { summary as summarySchema } from "../../spec/summary.ts";
import { shown } from "../core/paths.ts";
import { readStored } from "../core/stored.ts";
import type { Issue } from "../issue/issue.ts";
import { unscored } from "../run/entry.ts";
import { planRun } from "../run/plan.ts";
import { scored } from "../scorers/score.ts";
import { Services, withServices } from "../scorers/services.ts";
import { differences } from "../stats/differences.ts";
import { entriesOf, nameOf, type StoredRun, SUMMARY_FILE, summaryOf } from "../store/stored-run.ts";

const MOST_PROBLEMS = 100;

/** Recomputes a whole run: each score from its output, each cost from its usage, and the summary from the trials. */
export function audit(issue: Issue, run: StoredRun): Promise<string[]> {
  return withServices(new Services(issue, false), (services) => auditWith(services, run));
}

async function auditWith(services: Services, run: StoredRun): Promise<string[]> {
  const { issue } = services;
  const problems: string[] = [];
  const place = shown(join(run.dir, "trials"));
  const plan = planRun(issue, run.manifest.selection ?? {});
  const seen = new Uint8Array(plan.size);
  for await (const entry of entriesOf(run)) {
    const { trial } = entry;
    const slot = plan.slotOf(trial);
    if (slot === undefined || seen[slot]) problems.push(`${place}: ${nameOf(trial)} is doubled, or is not in the lock`);
    else {
      seen[slot] = 1;
      const again = (await scored(services, unscored(issue, entry))).trial;
      if (services.fatal) throw services.fatal;
      for (const difference of differences(trial, again)) problems.push(`${place}: ${nameOf(trial)}: ${difference}`);
    }
    if (problems.length >= MOST_PROBLEMS) return problems;
  }
  const gap = seen.indexOf(0);
  if (gap >= 0) {
    const { system, entry, seed } = plan.at(gap);
    problems.push(`${place}: ${nameOf({ system: system.id, task_id: entry.task_id, seed })} is missing`);
  }

  const file = join(run.dir, SUMMARY_FILE);
  const stored = await readStored(file, summarySchema);
  for (const difference of differences(stored, summaryOf(run))) problems.push(`${shown(file)}: ${difference}`);
  return problems.slice(0, MOST_PROBLEMS);
}
