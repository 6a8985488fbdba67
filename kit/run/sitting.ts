import { execFile } from "node:child_process";
import os from "node:os";
import { promisify } from "node:util";
import type { Machine, Sitting } from "../../spec/manifest.ts";
import { KIT_VERSION } from "../core/paths.ts";
import { redact } from "../core/secrets.ts";
import type { Issue } from "../issue/issue.ts";
import { splitSpec } from "../lock/spec-tree.ts";

/** What a program prints, or null where it is absent or fails. */
export async function outputOf(program: string, args: string[], cwd?: string): Promise<string | null> {
  const result = await promisify(execFile)(program, args, { cwd, timeout: 10_000 }).catch(() => null);
  return result ? result.stdout.trim() : null;
}

export function describeMachine(): Machine {
  return {
    os: `${os.type()} ${/^[\d.]+/.exec(os.release())?.[0] ?? ""}`.trim(),
    arch: process.arch,
    cpu: os.cpus()[0]?.model.trim() ?? "unknown",
    cores: os.availableParallelism(),
    memory_gb: Math.round((os.totalmem() / 2 ** 30) * 10) / 10,
    node: process.versions.node,
    load_average: Math.round(os.loadavg()[0]! * 100) / 100,
  };
}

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
    machine: describeMachine(),
    settings: withoutCredentials(splitSpec(issue.spec).machine),
  };
}
