import { z } from "zod";
import { address } from "./settings.ts";
import type { Output, Trial } from "./trial.ts";

/** `issues/site.yaml`. */
export const site = z.strictObject({
  title: z.string().default("Almanac"),
  description: z.string().default("Benchmarks that anyone can rerun."),
  publisher: z.string().optional().describe("For citations and the feed. By default, the title."),
  url: address.optional().describe("Where the site is served, for the feed and for citations."),
  repository: address.optional().describe("Where readers get the project."),
});
export type Site = z.infer<typeof site>;

// The types below are what the site's pages hand to their own scripts. They are no stored format.

export interface IndexedTask extends Pick<Trial, "axis" | "cluster" | "difficulty" | "provenance"> {
  id: string;
  tags: string[];
  /** The start of its input. */
  preview: string;
  /** The number of the file that has its text. */
  shard: number;
}

/** `data/index.json`: every trial's outcome, without any long text. */
export interface TrialIndex {
  tasks: IndexedTask[];
  seeds: number[];
  /** The first is the empty text, for a pass. */
  failures: string[];
  /** A system's lists go by task, then by seed. `failure` points into `failures`, and is null where there is no trial. */
  systems: { id: string; colour: string; score: (number | null)[]; failure: (number | null)[] }[];
}

/** An item of `data/text/<shard>.json`. */
export interface TaskText {
  id: string;
  sha: string;
  input: string;
  expected: string | null;
  trials: (Omit<Output, "task_id" | "evidence" | "raw_usage" | "turns"> &
    Pick<Trial, "passed" | "score" | "failure" | "latency_ms">)[];
}

/** One axis's bootstrap replicates: `data/replicates.bin` holds, for each, its place in `distinct`. */
export interface PackedRate {
  system: string;
  axis: string;
  value: number;
  units: number;
  distinct: number[];
}

/** The files of each table that SQL can name, relative to the page. */
export type TableFiles = Record<string, string[]>;
