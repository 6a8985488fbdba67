import { z } from "zod";
import { date, fraction } from "../common.ts";

export const thresholds = z.strictObject({
  min_axes: z.int().min(1).default(4),
  max_axes: z.int().min(1).default(6),
  min_seeds: z.int().min(1).default(3),
  max_reproduction_minutes: z.number().positive().default(60),
  min_practitioner_share: fraction.default(0),
  min_rubric_words: z.int().min(0).default(10),
  rubric_readers: z.int().min(0).default(3),
  api_context_tokens: z.int().min(0).default(1_000_000),
  open_context_tokens: z.int().min(0).default(32_000),
  max_age_months: z.int().min(1).default(12),
  rate_quotes: z.int().min(0).default(2),
  reviewers: z.int().min(0).default(2),
});
export type Thresholds = z.infer<typeof thresholds>;

/** `issues/charter.yaml`. Each lock holds the version and the thresholds that it was made under. */
export const charter = z.strictObject({
  version: z.string().default("1.0.0"),
  thresholds: thresholds.prefault({}),
  frontier: z
    .array(z.strictObject({ model: z.string(), released: date }))
    .default([])
    .describe("New frontier models, for which retests are owed."),
});
export type Charter = z.infer<typeof charter>;

/** A date moved by whole months. One that the month is too short for becomes its last day. */
export function addMonths(day: string, months: number): string {
  const [year, month, date] = day.slice(0, 10).split("-").map(Number) as [number, number, number];
  const last = new Date(Date.UTC(year, month + months, 0)).getUTCDate();
  return new Date(Date.UTC(year, month - 1 + months, Math.min(date, last))).toISOString().slice(0, 10);
}
