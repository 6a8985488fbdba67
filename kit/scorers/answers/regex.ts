import { z } from "zod";
import { quote } from "../../core/text.ts";
import { accepted, needsExpected } from "../expected.ts";
import { bounded, flags, pattern, patternFault } from "../pattern.ts";
import { defineScorer } from "../scorer.ts";

/** Passes where a regular expression matches somewhere in the output. */
export const regex = defineScorer({
  type: "regex",
  revision: 1,
  options: z.strictObject({ pattern: pattern.optional().describe("By default, each task's expected."), flags }),
  checkTask(task, options) {
    if (options.pattern !== undefined) return undefined;
    const fault = accepted(task).map((source) => (source ? patternFault(source, options.flags) : "is empty."));
    return needsExpected(task) ?? fault.find(Boolean)?.replace(/^/, `has an "expected" that `);
  },
  score({ task, output }, options) {
    const sources = options.pattern === undefined ? accepted(task) : [options.pattern];
    const passed = bounded(() => sources.some((source) => new RegExp(source, options.flags).test(output)));
    return { passed, reason: `${passed ? "matches" : "does not match"} ${sources.map(quote).join(" or ")}` };
  },
});
