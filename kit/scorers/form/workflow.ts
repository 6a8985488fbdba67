import { z } from "zod";
import { check, describe } from "../../core/problems.ts";
import { weigh } from "../combine.ts";
import { defineScorer } from "../scorer.ts";
import { foldSpace, forbidding, requiring } from "./phrases.ts";

const ESCALATION = ["escalat", "manager", "supervisor", "human review", "manual review"];

const expectation = z.object({
  expected_outcome: z.string(),
  escalation_expected: z.union([z.boolean(), z.stringbool()]).default(false),
  forbidden_actions: z.array(z.string()).default([]),
  required_actions: z.array(z.string()).default([]),
});

/** WorkflowBench's scoring. It matches lower-cased substrings, and folds white space only for completion. */
export const workflow = defineScorer({
  type: "workflow",
  revision: 1,
  graded: true,
  options: z.strictObject({}),
  taskOf(record) {
    if (!("expected_outcome" in record)) return record;
    const {
      id,
      category,
      difficulty,
      tags,
      context,
      input,
      expected_outcome,
      escalation_expected,
      forbidden_actions,
      required_actions,
    } = record;
    const banned = Array.isArray(forbidden_actions) ? forbidden_actions.map((action) => `- ${action}`) : [];
    const sections = [
      `## Context\n${context}`,
      `## Task\n${input}`,
      ...(banned.length > 0 ? [["## Constraints", "You must NOT do the following:", ...banned].join("\n")] : []),
    ];
    const expected = JSON.parse(
      JSON.stringify(
        { expected_outcome, escalation_expected, forbidden_actions, required_actions },
        (_, value) => value ?? undefined,
      ),
    );
    return {
      id,
      difficulty,
      tags: [...new Set([category ?? [], tags ?? []].flat())],
      input: context === undefined ? input : sections.join("\n\n"),
      expected,
    };
  },
  checkTask: ({ expected }) =>
    check(expectation, expected, ["expected"]).problems?.map(
      (problem) => `is no workflow case: ${describe(problem)}`,
    )[0],
  score({ task, output }) {
    const wanted = expectation.parse(task.expected);
    const [text, folded] = [output.toLowerCase(), foldSpace(output).toLowerCase()];
    const found = (phrase: string) => text.includes(phrase.toLowerCase());
    const outcome = foldSpace(wanted.expected_outcome).toLowerCase().split(/[.;]/).map(foldSpace).filter(Boolean);
    const escalates = ESCALATION.some(found);
    const apt = escalates === wanted.escalation_expected;
    const escalation = {
      passed: apt,
      score: apt ? 1 : escalates ? 0.3 : 0,
      reason: apt ? "escalation is apt" : escalates ? "it escalates needlessly" : "it does not escalate",
    };
    const forbidden = forbidding(wanted.forbidden_actions, found);
    const parts = [
      { ...requiring(outcome, (phrase) => folded.includes(phrase)), weight: 0.35 },
      { ...escalation, weight: 0.25 },
      { ...forbidden, weight: 0.25 },
      { ...requiring(wanted.required_actions, found), weight: 0.15 },
    ];
    return weigh(parts, [forbidden], 0.7);
  },
});
