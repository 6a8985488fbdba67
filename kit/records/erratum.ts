import { type Corrections, corrections as correctionsSchema } from "../../spec/record.ts";
import type { Effects } from "../core/effects.ts";
import { KitError } from "../core/error.ts";
import { canonical } from "../core/hash.ts";
import { check, describe } from "../core/problems.ts";
import { didYouMean, quote } from "../core/text.ts";
import { openVerified } from "../editorial/verify.ts";
import type { Issue, IssueOptions } from "../issue/issue.ts";
import { unscored } from "../run/entry.ts";
import { scored } from "../scorers/score.ts";
import { Services, withServices } from "../scorers/services.ts";
import { resolveScorer, taskFault } from "../scorers/uses.ts";
import { type Entry, entriesOf, nameOf, type StoredRun } from "../store/stored-run.ts";
import { amended } from "./amend.ts";
import { type Amendment, amend, lastAmendment } from "./amendment.ts";
import { nextRecord } from "./chain.ts";

export interface ErratumOptions extends IssueOptions, Corrections {
  reason: string;
  /** True where a model, and no person, judged the correction to be right. */
  model_labelled?: boolean;
  /** Says what would move, and appends nothing. */
  dry_run?: boolean;
}

function parsed(options: ErratumOptions, { catalogue }: Issue): Corrections {
  const { value, problems } = check(correctionsSchema.strip(), options);
  if (!value) throw new KitError(describe(problems![0]!));
  for (const [suite, use] of Object.entries(value.scorers ?? {})) {
    const resolved = resolveScorer(use, ["the scorer"], catalogue);
    if (!resolved.value) throw new KitError(resolved.problems!.map(describe).join(" "));
    value.scorers![suite] = resolved.value;
  }
  return value;
}

function checkNames(
  { exclude_tasks = [], withdraw_systems = [], expected = {}, scorers = {}, prices = {} }: Corrections,
  { spec, tasks }: Issue,
): void {
  const ids = (items: { id: string }[]) => new Set(items.map(({ id }) => id));
  const known = [
    ["task", [...exclude_tasks, ...Object.keys(expected)], tasks.byId],
    ["system", [...withdraw_systems, ...Object.keys(prices)], ids(spec.systems)],
    ["suite", Object.keys(scorers), ids(spec.suites)],
  ] as const;
  for (const [kind, names, all] of known) {
    const unknown = names.find((name) => !all.has(name));
    if (unknown !== undefined)
      throw new KitError(`The issue has no ${kind} ${quote(unknown)}, or no longer.${didYouMean(unknown, all.keys())}`);
  }
}

function checkOutcome({ spec, tasks }: Issue, { expected, scorers }: Corrections): void {
  const counted = spec.axes.some(({ id, weight }) => weight > 0 && tasks.entries.some(({ axis }) => axis === id));
  if (!counted || spec.systems.length === 0)
    throw new KitError("That would leave nothing to rank. Add a note that says so instead.");
  for (const entry of expected || scorers ? tasks.entries : []) {
    const fault = taskFault(
      entry.scorer ?? spec.suites.find(({ id }) => id === entry.suite)!.scorer,
      tasks.read(entry),
    );
    if (fault) throw new KitError(`With this correction, the task ${quote(entry.task_id)} ${fault}`);
  }
}

/** The trials that a correction touches, scored and priced again from their stored outputs and usage. */
async function* correctedRows(
  services: Services,
  run: StoredRun,
  { expected = {}, scorers = {}, prices = {} }: Corrections,
): AsyncGenerator<Entry> {
  const { issue } = services;
  for await (const entry of entriesOf(run)) {
    const { task_id, suite, system } = entry.trial;
    const touched = Object.hasOwn(expected, task_id) || Object.hasOwn(scorers, suite) || Object.hasOwn(prices, system);
    if (!touched || !issue.tasks.byId.has(task_id) || !issue.spec.systems.some(({ id }) => id === system)) continue;
    if (Object.hasOwn(prices, system) && entry.trial.cost_basis === "reported") {
      throw new KitError(`${quote(system)} reported its own costs, which no price changes. Add a note instead.`);
    }
    const fresh = await scored(services, unscored(issue, entry));
    if (services.fatal) throw services.fatal;
    if (fresh.trial.passed === null)
      throw new KitError(`${nameOf(entry.trial)} cannot be scored again: ${fresh.output.reason}`);
    yield fresh;
  }
}

/** Appends a correction to a published issue. No system is called, and nothing that was published changes. */
export async function erratum(options: ErratumOptions, effects: Effects = {}): Promise<Amendment> {
  const { issue, history } = await openVerified(options, effects);
  const changes = parsed(options, issue);
  const body = {
    kind: "erratum" as const,
    reason: options.reason?.trim(),
    model_labelled: options.model_labelled ?? false,
    ...changes,
  };
  const last = history.layers.at(-1)?.record;
  if (
    last?.kind === "erratum" &&
    canonical([last.reason, correctionsSchema.strip().parse(last)]) === canonical([body.reason, changes])
  ) {
    return lastAmendment(issue, history);
  }
  checkNames(changes, issue);
  const draft = await nextRecord(issue, history.records, history.current.design.version, body);
  const after = await amended(issue, [draft]);
  checkOutcome(after, changes);
  return withServices(new Services(after, true, effects), (services) =>
    amend(issue, history, draft, correctedRows(services, history.current, changes), options.dry_run),
  );
}
