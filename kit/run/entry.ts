import { hourlyRate } from "../../spec/hardware.ts";
import type { Spec, System } from "../../spec/issue.ts";
import type { Usage } from "../../spec/reply.ts";
import type { Output, Trial } from "../../spec/trial.ts";
import type { Response } from "../adapters/adapter.ts";
import { redact } from "../core/secrets.ts";
import { clip } from "../core/text.ts";
import type { Issue } from "../issue/issue.ts";
import { scoreOutput } from "../scorers/score.ts";
import { costOf, type Rates } from "../stats/cost.ts";
import { erred } from "../stats/failures.ts";
import type { Entry } from "../store/stored-run.ts";
import type { Attempts } from "./attempts.ts";
import type { Planned } from "./plan.ts";

// One row must fit in a Parquet part.
const MOST_OUTPUT_BYTES = 15_000_000;

export function ratesOf(spec: Pick<Spec, "hardware">, system: System): Rates {
  const tier = spec.hardware.find(({ id }) => id === system.hardware);
  return { price: system.price, usd_per_hour: tier && hourlyRate(tier) };
}

const json = (value: unknown) => (value === undefined ? null : JSON.stringify(redact(value)));
// Parquet holds UTF-8, which has no lone surrogates: mend them before scoring, not after.
const text = (value: string | undefined) => (value === undefined ? null : redact(value).toWellFormed());
const rounded = (value: number | null | undefined) => (value == null ? null : Math.round(value * 1e4) / 1e4);

function outputRow({ system, entry, seed }: Planned, { response, error, wasted }: Attempts): Output {
  const last = response ?? wasted.at(-1);
  return {
    system: system.id,
    task_id: entry.task_id,
    seed,
    output: text(response?.output),
    data: json(last?.data),
    transcript: json(last?.transcript),
    error: error ? clip(text(error.message)!, 4000).toWellFormed() : null,
    reason: null,
    evidence: json(response?.evidence),
  };
}

/** Sums over every attempt. What the answering attempt does not report is unknown. */
function spentOn(
  { response, wasted }: Attempts,
  measure: (spent: Partial<Response>) => number | undefined,
): number | null {
  let total = response && measure(response);
  if (response && total === undefined) return null;
  for (const spent of wasted) {
    const amount = measure(spent);
    if (amount !== undefined) total = (total ?? 0) + amount;
  }
  return total ?? null;
}

/** The rows of a trial whose attempts are over, not yet scored. */
export function entryOf(spec: Spec, planned: Planned, made: Attempts, wallMs: number | null): Entry {
  let attempts = made;
  let output = outputRow(planned, attempts);
  if (
    Object.values(output).reduce<number>((bytes, value) => bytes + Buffer.byteLength(String(value)), 0) >
    MOST_OUTPUT_BYTES
  ) {
    const wasted = [...made.wasted, made.response ?? {}].map(({ usage, cost_usd }) => ({ usage, cost_usd }));
    attempts = {
      count: made.count,
      wasted,
      error: { kind: "error", message: "the output is over the limit of 15 MB" },
    };
    output = outputRow(planned, attempts);
  }
  const { system, entry, seed } = planned;
  const { response, error } = attempts;
  const tokens = (kind: keyof Usage) => spentOn(attempts, (spent) => spent.usage?.[kind]);
  const reported = spentOn(attempts, (spent) => spent.cost_usd);
  const trial: Trial = {
    system: system.id,
    hardware: system.hardware ?? null,
    suite: entry.suite,
    task_id: entry.task_id,
    task_sha: entry.task_sha,
    cluster: entry.cluster,
    axis: entry.axis,
    provenance: entry.provenance,
    difficulty: entry.difficulty,
    tags: entry.tags,
    seed,
    passed: error ? false : null,
    score: error ? 0 : null,
    failure: error?.kind ?? null,
    attempts: attempts.count,
    latency_ms: rounded(response?.latency_ms),
    wall_ms: rounded(wallMs),
    cost_usd: reported,
    cost_basis: reported === null ? null : "reported",
    steps: spentOn(attempts, (spent) => spent.steps),
    input_tokens: tokens("input"),
    cached_input_tokens: tokens("cached_input"),
    cache_write_tokens: tokens("cache_write"),
    output_tokens: tokens("output"),
    reasoning_tokens: tokens("reasoning"),
    load_ms: rounded(response?.load_ms),
    peak_memory_mb: rounded(response?.peak_memory_mb),
  };
  return { trial: Object.assign(trial, costOf(trial, ratesOf(spec, system))), output };
}

/** An entry with its verdict. A trial that erred has failed, and no scorer sees it. */
export async function scored(issue: Issue, { trial, output }: Entry): Promise<Entry> {
  if (erred(trial)) return { trial: { ...trial, passed: false, score: 0 }, output };
  const { reason, evidence, ...verdict } = await scoreOutput(issue, issue.tasks.byId.get(trial.task_id)!, output);
  return { trial: { ...trial, ...verdict }, output: { ...output, reason, evidence } };
}
