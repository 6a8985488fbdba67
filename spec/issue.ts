import { z } from "zod";
import { amount, command, date, fieldMap, grade, id, provenance, sha256, use } from "./common.ts";
import { tier } from "./hardware.ts";
import { TASK_KEYS } from "./task.ts";

export const axis = z.strictObject({
  id,
  title: z.string().optional(),
  weight: amount.default(1),
  rationale: z.string().optional().describe("Why it weighs this much."),
});
export type Axis = z.infer<typeof axis>;

export const suite = z.strictObject({
  id,
  path: z.string().min(1).optional(),
  url: z.url({ protocol: /^https?$/, error: "must be an http or https URL" }).optional(),
  sha256: sha256.optional().describe("The hash of the file at `url`."),
  command: command.optional(),
  fields: fieldMap(TASK_KEYS).optional(),
  axis: id.optional().describe("For tasks that name none."),
  provenance: provenance.optional(),
  source: z.string().optional(),
  licence: z.string().optional(),
  scorer: use,
});
export type Suite = z.infer<typeof suite>;

export const price = z
  .strictObject({
    input: amount.optional(),
    cached_input: amount.optional(),
    cache_write: amount.optional(),
    output: amount.optional(),
    source: z.string().optional(),
    date: date.optional(),
  })
  .describe("USD per million tokens.");
export type Price = z.infer<typeof price>;

export const snapshot = z
  .strictObject({
    package: z.string().optional(),
    version: z.string().optional(),
    integrity: z.string().optional(),
    repository: z.string().optional(),
    commit: z.string().optional(),
    licence: z.string().optional(),
    released: date.optional(),
  })
  .describe("Exactly which model this is.");

export const system = z.strictObject({
  id,
  adapter: use,
  snapshot: snapshot.optional(),
  price: price.optional(),
  deterministic: z.boolean().default(false),
  hardware: id.optional(),
});
export type System = z.infer<typeof system>;

export const runSettings = z.strictObject({
  concurrency: z.int().min(1).max(1024).default(4),
  retries: z.int().min(0).max(20).default(3),
  timeout_s: z.number().positive().max(604_800).default(240),
  warmup: z.int().min(0).default(0).describe("Unscored calls to each system before its trials."),
});

export const issue = z.strictObject({
  format: z.literal(1, "must be 1; a later format needs a later almanac-kit").default(1),
  title: z.string().min(1).optional(),
  version: z
    .string()
    .regex(/^\d+\.\d+\.\d+$/, "must have three parts, such as 1.0.0")
    .default("1.0.0"),
  grade: grade.default("publication"),
  shape: z.enum(["cross-model", "cross-framework", "cross-hardware", "cross-modality"]).optional(),
  seeds: z.array(z.int32().min(0)).min(1).default([1]),
  axes: z.array(axis).min(1).optional(),
  suites: z.array(suite).min(1),
  systems: z.array(system).min(1),
  hardware: z.array(tier).optional().describe("Tiers to add, or built-in ones to override."),
  files: z.array(z.string()).optional().describe("Further files and folders that the issue's code reads."),
  run: runSettings.prefault({}),
});

/** An issue.yaml with the schema's defaults filled in. */
export type WrittenSpec = z.infer<typeof issue>;

/** A spec with everything filled in, also what depends on the tasks and on the built-in tiers. */
export const resolvedSpec = issue.required({ title: true, axes: true, hardware: true });
export type Spec = z.infer<typeof resolvedSpec>;
