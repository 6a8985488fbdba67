import type { Use } from "../../spec/common.ts";
import type { Output, Trial } from "../../spec/trial.ts";
import { messageOf } from "../core/error.ts";
import type { Issue } from "../issue/issue.ts";
import type { TaskEntry } from "../tasks/task-set.ts";
import { scorers } from "./registry.ts";
import type { Answer, Verdict } from "./scorer.ts";

export type Scoring = Pick<Trial, "passed" | "score" | "failure"> & Pick<Output, "reason" | "evidence">;

function parsed<T>(json: string | null): T | undefined {
  return json === null ? undefined : JSON.parse(json);
}

async function verdictOf(use: Use, answer: Answer): Promise<Verdict> {
  try {
    return await scorers.get(use.type).score(answer, use);
  } catch (error) {
    return { passed: null, failure: "scorer_error", reason: `the scorer ${use.type} failed: ${messageOf(error)}` };
  }
}

/** Scores an output as it is stored, so that a run and its verification see the very same thing. */
export async function scoreOutput(issue: Issue, entry: TaskEntry, stored: Output): Promise<Scoring> {
  const verdict = await verdictOf(entry.scorer ?? issue.spec.suites.find(({ id }) => id === entry.suite)!.scorer, {
    task: issue.tasks.read(entry),
    output: stored.output ?? "",
    data: parsed(stored.data),
    transcript: parsed(stored.transcript),
    evidence: parsed(stored.evidence),
  });
  const { passed, reason } = verdict;
  return {
    passed,
    score: passed === null ? null : (verdict.score ?? Number(passed)),
    failure: passed ? null : (verdict.failure ?? "wrong_answer"),
    reason,
    evidence: verdict.evidence === undefined ? stored.evidence : JSON.stringify(verdict.evidence),
  };
}
