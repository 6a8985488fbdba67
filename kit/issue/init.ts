import { existsSync, readdirSync } from "node:fs";
import { cp, mkdir, readFile, writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import type { Effects } from "../core/effects.ts";
import { KitError } from "../core/error.ts";
import { atomically, listFiles } from "../core/files.ts";
import { KIT_ROOT, portable, shown } from "../core/paths.ts";
import { didYouMean, quote } from "../core/text.ts";
import { newPlace, type Place, SPEC_FILE } from "./locate.ts";

const TEMPLATES = join(KIT_ROOT, "kit", "templates");

export interface InitOptions {
  issue: string;
  cwd?: string;
  template?: string;
  /** A published issue, of which this is to be the next edition. */
  from?: string;
}

export interface Created {
  issue: string;
  dir: string;
  files: string[];
}

/** Starts a draft from a template. It overwrites nothing. */
export async function init(
  { issue, cwd, from: previous, template = "starter" }: InitOptions,
  effects: Effects = {},
): Promise<Created> {
  if (previous !== undefined)
    return (await import("./next-edition.ts")).nextEdition(newPlace(issue, cwd), previous, cwd, effects);
  const names = readdirSync(TEMPLATES);
  if (!names.includes(template)) {
    throw new KitError(
      `There is no template ${quote(template)}.${didYouMean(template, names)} There are: ${names.join(", ")}.`,
    );
  }
  const place = newPlace(issue, cwd);
  const from = join(TEMPLATES, template);
  const files = await listFiles(from);
  return createIssue(place, files, async (dir) => {
    await cp(from, dir, { recursive: true });
    await writeFile(join(dir, SPEC_FILE), schemaComment(place) + (await readFile(join(from, SPEC_FILE), "utf8")));
  });
}

/** Makes a new issue's folder, through `write`, unless one of its files is there already. */
export async function createIssue(
  place: Place,
  files: string[],
  write: (dir: string) => Promise<void>,
): Promise<Created> {
  const taken = files.find((file) => existsSync(join(place.dir, file)));
  if (taken)
    throw new KitError(`${shown(join(place.dir, taken))} already exists. Choose another name for the new issue.`);
  if (existsSync(place.dir)) await write(place.dir);
  else await atomically(place.dir, (scratch) => mkdir(scratch).then(() => write(scratch)));
  return { issue: place.name, dir: place.dir, files };
}

/** The line that gives editors completion, where the kit is installed in the same project. */
export function schemaComment({ dir }: Place): string {
  const sameProject = KIT_ROOT.includes("node_modules") ? dirname(dirname(KIT_ROOT)) : KIT_ROOT;
  if (portable(sameProject, dir).startsWith("..")) return "";
  return `# yaml-language-server: $schema=${portable(dir, join(KIT_ROOT, "spec", "schemas", "issue.json"))}\n`;
}
