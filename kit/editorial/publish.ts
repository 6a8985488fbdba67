import { existsSync } from "node:fs";
import { cp, mkdir } from "node:fs/promises";
import { join, resolve } from "node:path";
import type { Effects } from "../core/effects.ts";
import { EXIT, KitError } from "../core/error.ts";
import { atomically, writeAtomic, writeJson } from "../core/files.ts";
import { shown } from "../core/paths.ts";
import { listed, quote } from "../core/text.ts";
import { type Issue, type IssueOptions, openIssue } from "../issue/issue.ts";
import { hint, LOCK_FILE } from "../issue/locate.ts";
import { itemsOf, REVIEWS_FILE, readReviews, reviewFault, reviewState } from "../review/items.ts";
import { defaultFolder } from "../run/folder.ts";
import { PROBES_FILE } from "../run/probes.ts";
import { plural } from "../stats/format.ts";
import { writeSums } from "../store/checksums.ts";
import {
  MANIFEST_FILE,
  nameOf,
  readManifest,
  readRun,
  type StoredRun,
  SUMMARY_FILE,
  summaryOf,
} from "../store/stored-run.ts";
import { OUTPUTS, TRIALS } from "../store/table.ts";
import { audit } from "./audit.ts";
import { isPublished } from "./results.ts";

export interface PublishOptions extends IssueOptions {
  /** The run's folder. By default, where `run` puts a whole run of the lock. */
  run?: string;
  /** Why a system with more than 10% errors is published all the same. The report prints it. */
  disclose_errors?: string;
}

export interface Published {
  issue: string;
  dir: string;
  run: string;
  published_at: string;
  lock_hash: string;
  trials: number;
}

const refusal = (message: string) => new KitError(message, EXIT.failed);

/** Freezes a complete run as the issue's `results/`. It never overwrites. */
export async function publish(options: PublishOptions, effects: Effects = {}): Promise<Published> {
  const issue = await openIssue(options, effects);
  if (isPublished(issue)) throw refusal(`${issue.name} is already published, and its results never change.`);
  if (!issue.locked) throw refusal(`${issue.name} is a draft. Run ${hint("lock", issue)}, then ${hint("run", issue)}.`);
  const dir =
    options.run === undefined ? await defaultFolder(issue, null, "run") : resolve(options.cwd ?? "", options.run);
  if (options.run === undefined && !existsSync(dir)) {
    throw refusal(
      `There is no whole run of this lock, and a partial one cannot be published. Make one with ${hint("run", issue)}, or name it with --run.`,
    );
  }
  const run = await publishable(issue, dir);

  const flagged = summaryOf(run).systems.find(({ flags }) => flags.includes("errors"));
  const disclosure = flagged && options.disclose_errors?.trim();
  if (flagged && !disclosure) {
    throw refusal(
      `${flagged.errors} of the ${flagged.trials} trials of ${quote(flagged.id)} erred, which is over 10%. Run them again with ` +
        `${hint("run", issue, "--retry-errors")}, or disclose the rate with --disclose-errors REASON.`,
    );
  }

  // Git on Windows would otherwise rewrite line endings, and with them the hashes.
  const attributes = join(issue.dir, ".gitattributes");
  if (!existsSync(attributes)) await writeAtomic(attributes, "results/** -text\nrecords/** -text\n");
  const published_at = new Date().toISOString();
  await atomically(issue.results, async (scratch) => {
    await mkdir(scratch);
    for (const name of [TRIALS.name, OUTPUTS.name, SUMMARY_FILE, PROBES_FILE, REVIEWS_FILE].filter((each) =>
      existsSync(join(dir, each)),
    ))
      await cp(join(dir, name), join(scratch, name), { recursive: true });
    await cp(join(issue.dir, LOCK_FILE), join(scratch, LOCK_FILE));
    await writeJson(join(scratch, MANIFEST_FILE), { ...run.manifest, disclosure, published_at });
    await writeSums(scratch);
  });
  return {
    issue: issue.name,
    dir: issue.results,
    run: dir,
    published_at,
    lock_hash: issue.lock.hash,
    trials: run.trials.length,
  };
}

async function publishable(issue: Issue, dir: string): Promise<StoredRun> {
  const refuse = (cause: string, mend = `Make a whole run of this lock with ${hint("run", issue)}.`) =>
    refusal(`The run in ${shown(dir)} cannot be published: ${cause}. ${mend}`);
  const manifest = await readManifest(dir);
  if (manifest) {
    if (manifest.selection) throw refuse("it is partial");
    if (!manifest.locked) throw refuse("it was made before the issue was locked");
    if (manifest.lock_hash !== issue.lock.hash) throw refuse("it was made under another lock");
    if (!manifest.finished_at) throw refuse("it is not finished", "Repeat the command that started it.");
  }
  const run = await readRun(dir);
  const waiting = run.trials.filter((trial) => trial.passed === null);
  if (waiting.length > 0) {
    throw refuse(
      `it has ${plural(waiting.length, "unscored trial")}, such as ${nameOf(waiting[0]!)}`,
      waiting[0]!.failure === "pending"
        ? `Have it rated, with ${hint("review", issue)}.`
        : `${hint("run", issue)} scores it again; a mended scorer needs ${hint("rescore", issue)}.`,
    );
  }
  const fault = reviewFault(reviewState(itemsOf(issue, run), await readReviews(dir)));
  if (fault)
    throw refuse(fault, `Mend the rubric or the judge, lock the issue again, and use ${hint("rescore", issue)}.`);
  const problems = await audit(issue, run);
  if (problems.length > 0)
    throw refusal(
      `The run in ${shown(dir)} was changed after it finished:\n${listed(problems)}\nRun it again with --fresh.`,
    );
  return run;
}
