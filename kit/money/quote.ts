import type { System } from "../../spec/issue.ts";
import type { Usage } from "../../spec/reply.ts";
import type { Endpoint } from "../adapters/adapter.ts";
import { adapters } from "../adapters/registry.ts";
import { KitError } from "../core/error.ts";
import { listed, quote as quoted } from "../core/text.ts";
import type { Issue } from "../issue/issue.ts";
import type { Plan } from "../run/plan.ts";
import { requestOf } from "../run/request.ts";
import { judgePrompt } from "../scorers/judges/judge.ts";
import { embeddingEndpoint, embeddingModel } from "../scorers/likeness/embedding.ts";
import { judgesIn } from "../scorers/uses.ts";
import { sum, tidy } from "../stats/numbers.ts";
import { destinationOf, isPaid, mostCost, usageCost } from "./tariff.ts";

export interface SystemQuote {
  id: string;
  trials: number;
  /** False for a system that runs locally or is replayed, and so is exempt from the budget. */
  paid: boolean;
  expected_usd: number | null;
  /** With every request at its limit, and every retry billed. */
  most_usd: number | null;
  /** Why there is no most. */
  unbounded: string | null;
  host: string | null;
  /** The variable whose value goes to that host. */
  key: string | null;
}

export interface Quote {
  trials: number;
  expected_usd: number | null;
  most_usd: number | null;
  budget_usd: number | null;
  systems: SystemQuote[];
}

// An answer's length is unknown until it is there. The budget goes by the real one.
const ANSWER_BYTES = { usual: 1200, long: 50_000 };

function sending({ url, key }: Partial<Endpoint> = {}): Pick<SystemQuote, "host" | "key"> {
  return { host: url ? new URL(url).host : null, key: key ?? null };
}

/** The judges and the embeddings, each as if every trial of the plan came before it. */
function quoteScorers({ scorers, spec, tasks }: Issue, { size: trials, entries }: Plan): SystemQuote[] {
  const quotes = scorers.flatMap((use): SystemQuote[] => {
    const total = (usd: number | string | null, attempts: number) =>
      typeof usd === "number" ? tidy(usd * trials * attempts) : null;
    const quoted = (system: System, paid: boolean, usual?: Usage, most?: Usage | string) => {
      const bound = paid ? mostCost(most, system) : 0;
      const expected_usd = total(paid ? usageCost(usual, system.price) : 0, 1);
      return {
        id: `${use.type} ${system.id}`,
        trials,
        paid,
        expected_usd,
        most_usd: total(bound, spec.run.retries + 1),
        unbounded: typeof bound === "string" ? bound : null,
      };
    };
    if (use.type === "embedding") {
      const model = embeddingModel(use as never);
      const usage = (bytes: number) => ({ input: bytes, output: 0 });
      return [
        {
          ...quoted(model, true, usage(ANSWER_BYTES.usual / 2), usage(2 * ANSWER_BYTES.long)),
          ...sending(embeddingEndpoint(use as never)),
        },
      ];
    }
    return judgesIn(use).map((judge) => {
      const task = tasks.read(entries[0]!);
      const request = (bytes: number) => ({
        task_id: task.id,
        seed: 1,
        session_id: "",
        input: judgePrompt({ task, output: "x".repeat(bytes) }, use as never).input,
      });
      const forecast = (bytes: number) =>
        adapters.get(judge.adapter.type).forecast?.(judge.adapter, request(bytes), [], judge);
      return {
        ...quoted(judge, isPaid(judge), forecast(ANSWER_BYTES.usual)?.expected, forecast(ANSWER_BYTES.long)?.most),
        ...sending(destinationOf(judge)),
      };
    });
  });
  return [...new Map(quotes.map((quote) => [`${quote.id} ${quote.host} ${quote.key}`, quote])).values()];
}

function quoteSystem(issue: Issue, plan: Plan, system: System): SystemQuote {
  const { run, sweep, parity } = issue.spec;
  const slots = plan.slotsOf(system);
  const quote = { id: system.id, trials: slots.length, ...sending(destinationOf(system)) };
  if (!isPaid(system)) return { ...quote, paid: false, expected_usd: 0, most_usd: 0, unbounded: null };

  let [expected, most, dearest] = [0, 0, 0];
  let unbounded: string | null = null;
  for (const slot of slots) {
    const { request, turns } = requestOf(issue, plan.at(slot));
    const forecast = adapters.get(system.adapter.type).forecast?.(system.adapter, request, turns, system);
    const bound = mostCost(forecast?.most, system);
    expected += usageCost(forecast?.expected, system.price) ?? NaN;
    if (typeof bound === "string") unbounded = bound;
    else [most, dearest] = [most + bound, Math.max(dearest, bound)];
  }
  const probes =
    run.warmup +
    (sweep ? sum(sweep.levels, (level) => level + sweep.calls) : 0) +
    (parity?.systems.includes(system.id) ? parity.tasks : 0);
  return {
    ...quote,
    paid: true,
    expected_usd: Number.isNaN(expected) ? null : tidy(expected * (1 + probes / slots.length)),
    most_usd: unbounded ? null : tidy((most + probes * dearest) * (run.retries + 1)),
    unbounded,
  };
}

export function totalled(systems: SystemQuote[], trials: number, budget_usd: number | null): Quote {
  const total = (of: (system: SystemQuote) => number | null) =>
    systems.some((each) => of(each) === null) ? null : tidy(sum(systems, (each) => of(each)!));
  return {
    trials,
    expected_usd: total((each) => each.expected_usd),
    most_usd: total((each) => each.most_usd),
    budget_usd,
    systems,
  };
}

/** What a plan would cost. Nothing is called. */
export function quotePlan(issue: Issue, plan: Plan): Quote {
  return totalled(
    [...plan.systems.map((system) => quoteSystem(issue, plan, system)), ...quoteScorers(issue, plan)],
    plan.size,
    issue.spec.run.budget_usd ?? null,
  );
}

/** A budget fails closed. */
export function requireBounds({ systems }: Quote): void {
  const open = systems.flatMap(({ id, unbounded }) => (unbounded ? `${quoted(id)}: ${unbounded}` : []));
  if (open.length > 0)
    throw new KitError(`Nothing was started: there is a budget, and a cost that cannot be bounded.\n${listed(open)}`);
}
