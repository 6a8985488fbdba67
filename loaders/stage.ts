/** The scratch folder of one build, in which the editions wait for the page loaders. */

import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import type { SiteJob } from "../kit/site/job.ts";
import type { Charter } from "../spec/charter/thresholds.ts";
import type { Site } from "../spec/site.ts";
import type { Edition } from "./edition.ts";

export const job: SiteJob = JSON.parse(process.env.KIT_SITE_JOB!);

export const EDITIONS = join(job.stage, "editions");
/** Files that go into the site as they are. */
export const PUBLIC = join(job.stage, "public");
export const SITE_FILE = join(job.stage, "site.json");

export function readSite(): Site & { charter: Charter } {
  return JSON.parse(readFileSync(SITE_FILE, "utf8"));
}

export function readEdition(slug: string): Edition {
  return JSON.parse(readFileSync(join(EDITIONS, `${slug}.json`), "utf8"));
}

/** Newest first. */
export function readEditions(): Edition[] {
  const editions = readdirSync(EDITIONS).map((file) => readEdition(file.slice(0, -".json".length)));
  return editions.sort((a, b) => Date.parse(b.date) - Date.parse(a.date));
}
