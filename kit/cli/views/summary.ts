import type { Comparison, Summary, SystemSummary } from "../../../spec/summary.ts";
import {
  costScale,
  dollars,
  duration,
  plural,
  points,
  pValue,
  range,
  signedPoints,
  UNKNOWN,
  withInterval,
} from "../../stats/format.ts";
import { blocks, lines, table } from "./table.ts";

export function summaryView(summary: Summary): string {
  if (summary.systems.length === 0) return heading(summary);
  return blocks(
    heading(summary),
    leaderboard(summary),
    axes(summary),
    repeats(summary),
    neighbours(summary),
    notes(summary),
  );
}

function heading({ title, version, grade, lock_hash, partial, reweighted, systems }: Summary): string {
  const tasks = Math.max(0, ...systems.map((system) => system.tasks));
  const trials = systems.reduce((total, system) => total + system.trials, 0);
  const state = lock_hash ? `${grade} grade, lock ${lock_hash.slice(0, 12)}` : "exploratory: an unlocked draft";
  return lines(
    title,
    `Version ${version}, ${state}. ${plural(tasks, "task")}, ${plural(trials, "trial")}.`,
    partial && "Partial: only a part of the issue was run.",
    reweighted && "Your weights, not the issue's.",
  );
}

function leaderboard({ systems }: Summary): string {
  const { times, per } = costScale(systems.map((system) => system.cost_per_success_usd?.value));
  const cost = ({ cost_per_success_usd: usd, cost_estimated, cost_usd }: SystemSummary) =>
    usd ? `${cost_estimated ? "~" : ""}${dollars(usd.value * times)}` : cost_usd === null ? UNKNOWN : "no success";
  const columns: [string, (system: SystemSummary) => string, boolean?][] = [
    ["Rank", ({ rank }) => String(rank ?? "-")],
    ["System", ({ id }) => id],
    ["Score", ({ composite }) => points(composite?.value)],
    ["95% interval", ({ composite }) => (composite ? range(composite) : "")],
    [
      "Seed spread",
      ({ seed_spread }) => points(seed_spread.composite?.range),
      systems.some((s) => s.seed_spread.composite),
    ],
    ["Errors", ({ errors }) => String(errors), systems.some(({ errors }) => errors > 0)],
    [`Cost per ${per}`, cost],
    ["p95", ({ latency_ms }) => duration(latency_ms.p95?.value)],
  ];
  const kept = columns.filter(([, , wanted = true]) => wanted);
  return table([kept.map(([title]) => title), ...systems.map((system) => kept.map(([, cell]) => cell(system)))], "rl");
}

function axes({ systems, weights }: Summary): string | null {
  const ids = Object.keys(weights);
  if (ids.length < 2) return null;
  return table([
    ["Axis", ...ids],
    ["Weight", ...ids.map((id) => `${Number(points(weights[id]))}%`)],
    ...systems.map((system) => [system.id, ...ids.map((id) => points(system.axes[id]?.value))]),
  ]);
}

function repeats({ systems }: Summary): string | null {
  const k = Object.keys(systems[0]!.pass_at_k).at(-1);
  if (!k) return null;
  const row = (s: SystemSummary) => [
    s.id,
    ...[s.pass_at_1, s.pass_at_k[k], s.pass_all_k[k]].map((rate) => withInterval(rate)),
  ];
  return table([["System", "pass@1", `pass@${k}`, `pass^${k}`], ...systems.map(row)]);
}

export function pairedText({ difference, p_holm }: Pick<Comparison, "difference" | "p_holm">): string {
  return `${withInterval(difference, signedPoints)}, ${pValue(p_holm)}`;
}

function neighbours({ systems, comparisons, detectable_gap }: Summary): string | null {
  const pairs = systems.flatMap(
    ({ id }, i) => comparisons.find(({ a, b }) => a === id && b === systems[i + 1]?.id) ?? [],
  );
  if (pairs.length === 0) return null;
  const row = (pair: Comparison) => [
    `${pair.a} vs ${pair.b}`,
    pair.intervals_overlap ? "no significant difference" : "ahead",
    pairedText(pair),
  ];
  return lines(
    table([["Neighbours", "By their intervals", "Paired difference, Holm-corrected p"], ...pairs.map(row)], "lll"),
    detectable_gap !== null &&
      `The smallest gap that these tasks can detect is about ${points(detectable_gap)} points.`,
  );
}

function notes({ systems }: Summary): string {
  return lines(
    systems.some((system) => system.cost_estimated) &&
      "~ An estimate: the hardware's hourly rate and power, times wall time.",
    ...systems.flatMap(({ id, seed_spread, unscored, errors, unpriced_errors }) => [
      seed_spread.exceeds_gap_to.length > 0 &&
        `${id}: its spread across seeds exceeds its gap to ${seed_spread.exceeds_gap_to.join(", ")}.`,
      errors > 0 && `${id}: ${plural(errors, "trial")} erred, counted as failed.`,
      unpriced_errors > 0 && `${id}: its cost leaves out ${plural(unpriced_errors, "error")} of unknown cost.`,
      unscored > 0 && `${id}: ${plural(unscored, "trial")} could not be scored yet, and stay out of its scores.`,
    ]),
  );
}
