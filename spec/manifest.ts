import { z } from "zod";
import { amount, count, sha256, timestamp } from "./common.ts";

export const selection = z.strictObject({
  systems: z.array(z.string()).optional(),
  axes: z.array(z.string()).optional(),
  tasks: z.array(z.string()).optional(),
  tags: z.array(z.string()).optional(),
  difficulties: z.array(z.string()).optional(),
  provenances: z.array(z.string()).optional(),
  sample: z.int().positive().optional(),
  sample_seed: z.int().optional(),
});
export type Selection = z.infer<typeof selection>;

export const machine = z.strictObject({
  os: z.string(),
  arch: z.string(),
  cpu: z.string(),
  cores: count,
  memory_gb: amount,
  node: z.string(),
  load_average: amount.describe("Over the minute before the run started."),
});
export type Machine = z.infer<typeof machine>;

/** One start or resumption of a run. */
export const sitting = z.strictObject({
  started_at: timestamp,
  kit_version: z.string(),
  commit: z.string().nullable(),
  dirty: z.boolean().nullable().describe("Whether the issue's folder differed from that commit."),
  command: z.array(z.string()).nullable(),
  machine,
  settings: z.record(z.string(), z.unknown()).describe("What belongs to the machine, and so is not in the lock."),
});
export type Sitting = z.infer<typeof sitting>;

export const manifest = z.strictObject({
  format: z.literal(1),
  issue: z.string(),
  lock_hash: sha256,
  locked: z.boolean().describe("False for a draft, whose lock_hash is what locking it would have given."),
  selection: selection.nullable().describe("Null where the whole issue was run."),
  trials: count.describe("How many the run has when it is complete."),
  ...sitting.shape,
  resumed: z.array(sitting),
  finished_at: timestamp.nullable(),
  published_at: timestamp.nullable(),
});
export type Manifest = z.infer<typeof manifest>;
