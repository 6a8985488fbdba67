import type { Sitting } from "../../spec/manifest.ts";
import { KIT_VERSION } from "../core/paths.ts";
import { redact } from "../core/secrets.ts";
import { outputOf } from "../environment/child.ts";
import { describeMachine } from "../hardware/machine.ts";
import type { Issue } from "../issue/issue.ts";
import { splitSpec } from "../lock/spec-tree.ts";

/** A manifest may be published, so addresses lose their passwords and their queries. */
function withoutCredentials<T>(value: T): T {
  const text = JSON.stringify(redact(value));
  return JSON.parse(text.replace(/(\w+:\/\/)(?:[^/"@\s]*@)?([^"?\s\\]*)(?:\?[^"\s\\]*)?/g, "$1$2"));
}

export async function describeSitting(issue: Issue, command: string[] | null): Promise<Sitting> {
  const git = (...args: string[]) =>
    issue.bundled ? null : outputOf("git", ["--no-optional-locks", ...args], issue.dir);
  const [commit, changes] = await Promise.all([git("rev-parse", "HEAD"), git("status", "--porcelain", ".")]);
  return {
    started_at: new Date().toISOString(),
    kit_version: KIT_VERSION,
    commit,
    dirty: commit === null ? null : changes !== "",
    command: withoutCredentials(command),
    machine: await describeMachine(),
    settings: withoutCredentials(splitSpec({ ...issue.spec, profiles: undefined }).machine),
  };
}
