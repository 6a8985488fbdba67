import type { Effects } from "../core/effects.ts";
import { EXIT, KitError } from "../core/error.ts";
import { type Issue, type IssueOptions, openIssue } from "../issue/issue.ts";
import { locate } from "../issue/locate.ts";
import { readRun, type StoredRun } from "../store/stored-run.ts";
import { audit } from "./audit.ts";
import { checkPublishedFiles, unverified } from "./results.ts";

export interface Verification {
  issue: string;
  ok: boolean;
  problems: string[];
  /** How many files' hashes were checked. */
  files: number;
  /** How many trials were scored again. */
  trials: number;
}

/** A published issue that has passed verification. */
export interface Verified {
  issue: Issue;
  run: StoredRun;
}

async function examine(options: IssueOptions, effects: Effects): Promise<Verification & { verified?: Verified }> {
  const place = locate(options.issue, options.cwd);
  const { files, problems } = await checkPublishedFiles(place);
  let verified: Verified | undefined;
  try {
    if (problems.length === 0) {
      const issue = await openIssue(options, effects);
      const run = await readRun(place.results);
      if (run.manifest.selection || !run.manifest.locked)
        problems.push("the published run is partial, or is a draft's");
      problems.push(...(await audit(issue, run)));
      verified = { issue, run };
    }
  } catch (error) {
    if (!(error instanceof KitError) || error.exitCode !== EXIT.failed) throw error;
    problems.push(error.message);
  }
  return {
    issue: place.name,
    ok: problems.length === 0,
    problems,
    files,
    trials: verified?.run.trials.length ?? 0,
    verified,
  };
}

/** Checks every hash and recomputes every published number. It calls no model. */
export async function verify(options: IssueOptions, effects: Effects = {}): Promise<Verification> {
  const { verified, ...verification } = await examine(options, effects);
  return verification;
}

/** Opens a published issue for work that must not start from anything unverified. */
export async function openVerified(options: IssueOptions, effects: Effects): Promise<Verified> {
  const { issue, ok, problems, verified } = await examine(options, effects);
  if (!ok) throw unverified(issue, problems);
  return verified!;
}
