/** The live numbers that a report's prose can quote, as `{{name argument ...}}`. */
import { trialsLink } from "../kit/charts/parts.tsx";
import { didYouMean, quote } from "../kit/core/text.ts";
import { dollars, duration, megabytes, plural, points, range, UNKNOWN } from "../kit/stats/format.ts";
import type { SystemSummary } from "../spec/summary.ts";
import type { Edition } from "./edition.ts";

export interface Quoted {
  text: string;
  /** Where the trials behind it are. */
  link?: string;
}

export function oneOf(kind: string, name: string | undefined, known: string[]): string {
  if (name === undefined) throw new Error(`it needs ${kind}, such as ${quote(known[0])}.`);
  if (!known.includes(name)) throw new Error(`${quote(name)} is not ${kind}.${didYouMean(name, known)}`);
  return name;
}

function systemOf({ summary }: Edition, id: string | undefined): SystemSummary {
  oneOf(
    "a system",
    id,
    summary.systems.map((system) => system.id),
  );
  return summary.systems.find((system) => system.id === id)!;
}

function estimateOf(edition: Edition, [system, axis]: string[]) {
  const { composite, axes } = systemOf(edition, system);
  return axis === undefined ? composite : axes[oneOf("an axis", axis, Object.keys(axes))];
}

type Quote = (edition: Edition, args: string[]) => Quoted;

const ofSystem =
  (text: (system: SystemSummary) => string): Quote =>
  (edition, [id]) => ({ text: text(systemOf(edition, id)) });

const ofSlice =
  (facet: "tag" | "difficulty"): Quote =>
  (edition, [system, value]) => {
    const own = edition.slices.filter(
      (slice) => slice.facet === facet && slice.system === systemOf(edition, system).id,
    );
    oneOf(
      `a ${facet}`,
      value,
      own.map((slice) => slice.value),
    );
    return {
      text: points(own.find((slice) => slice.value === value)!.score),
      link: trialsLink({ system, [facet]: value }),
    };
  };

const QUOTES: Record<string, Quote> = {
  score: (edition, args) => ({
    text: points(estimateOf(edition, args)?.value),
    link: trialsLink({ system: args[0], axis: args[1] }),
  }),
  interval(edition, args) {
    const estimate = estimateOf(edition, args);
    return { text: estimate ? range(estimate) : UNKNOWN };
  },
  gap(edition, [first, second]) {
    const [a, b] = [systemOf(edition, first).id, systemOf(edition, second).id];
    const pair = edition.summary.comparisons.find(
      (each) => (each.a === a && each.b === b) || (each.a === b && each.b === a),
    );
    return {
      text: points(pair && pair.difference.value * (pair.a === a ? 1 : -1)),
      link: trialsLink({ a, b }, "head-to-head.html"),
    };
  },
  tag: ofSlice("tag"),
  difficulty: ofSlice("difficulty"),
  rank: ofSystem(({ rank }) => String(rank ?? UNKNOWN)),
  pass_at_1: ofSystem(({ pass_at_1 }) => points(pass_at_1?.value)),
  cost: ofSystem(({ cost_per_success_usd }) => dollars(cost_per_success_usd?.value)),
  p50: ofSystem(({ latency_ms }) => duration(latency_ms.p50?.value)),
  p95: ofSystem(({ latency_ms }) => duration(latency_ms.p95?.value)),
  load: ofSystem(({ load_ms }) => duration(load_ms)),
  memory: ofSystem(({ peak_memory_mb }) => megabytes(peak_memory_mb)),
  tasks: ({ summary }) => ({ text: plural(Math.max(...summary.systems.map(({ tasks }) => tasks)), "task") }),
  systems: ({ summary }) => ({ text: plural(summary.systems.length, "system") }),
};

export function quoted(edition: Edition, [name, ...args]: string[]): Quoted {
  return QUOTES[oneOf("something to quote", name, [...Object.keys(QUOTES), "chart"])]!(edition, args);
}
