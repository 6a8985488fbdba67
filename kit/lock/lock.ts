import { existsSync } from "node:fs";
import { enforce, findingsOf } from "../charter/findings.ts";
import { reviewersOf } from "../charter/signatures.ts";
import type { Effects } from "../core/effects.ts";
import { EXIT, KitError } from "../core/error.ts";
import { type Outline, outline } from "../issue/check.ts";
import { type IssueOptions, readDraft } from "../issue/issue.ts";
import { driftError, holdToLock } from "./drift.ts";
import { readLock, writeLock } from "./file.ts";

export interface Locked extends Outline {
  /** False where the lock was already up to date. */
  written: boolean;
  /** What differs from the lock that was there before. */
  changes: string[];
}

/** Writes `issue.lock.json`. The lock of a published issue is never replaced. */
export async function lock(options: IssueOptions, effects: Effects = {}): Promise<Locked> {
  const draft = await readDraft(options, effects);
  const published = existsSync(draft.results);
  const earlier = await readLock(draft.dir).catch((error) => {
    if (published || !(error instanceof KitError) || error.exitCode !== EXIT.failed) throw error;
    return null;
  });
  const changes = earlier ? holdToLock(draft, earlier).drift : [];
  if (earlier && changes.length === 0)
    return { ...outline({ ...draft, lock: earlier, locked: true }), written: false, changes };
  if (published) throw driftError(draft, earlier ? changes : ["the lock itself was removed: results/ has a copy"]);
  enforce(
    (await findingsOf(draft)).filter(({ stage }) => stage === "lock"),
    draft,
    effects,
  );
  await writeLock(draft.dir, draft.lock);
  for (const path of (await reviewersOf(draft)).void)
    effects.warn?.(`${path} is void now. Have it signed again, or delete it.`);
  return { ...outline({ ...draft, locked: true }), written: true, changes };
}
