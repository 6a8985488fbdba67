import type { Effects } from "../core/effects.ts";
import { EXIT, KitError } from "../core/error.ts";
import { type IssueOptions, openIssue } from "../issue/issue.ts";
import { locate } from "../issue/locate.ts";
import { readRun } from "../store/stored-run.ts";
import { audit } from "./audit.ts";
import { checkPublishedFiles } from "./results.ts";

export interface Verification {
  issue: string;
  ok: boolean;
  problems: string[];
  /** How many files' hashes were checked. */
  files: number;
  /** How many trials were scored again. */
  trials: number;
}

/** Checks every hash and recomputes every published number. It calls no model. */
export async function verify(options: IssueOptions, effects: Effects = {}): Promise<Verification> {
  const place = locate(options.issue, options.cwd);
  const { files, problems } = await checkPublishedFiles(place);
  let trials = 0;
  try {
    if (problems.length === 0) {
      const issue = await openIssue(options, effects);
      const run = await readRun(place.results);
      if (run.manifest.selection || !run.manifest.locked)
        problems.push("the published run is partial, or is a draft's");
      problems.push(...(await audit(issue, run)));
      trials = run.trials.length;
    }
  } catch (error) {
    if (!(error instanceof KitError) || error.exitCode !== EXIT.failed) throw error;
    problems.push(error.message);
  }
  return { issue: place.name, ok: problems.length === 0, problems, files, trials };
}
