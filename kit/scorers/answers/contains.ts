import { z } from "zod";
import { accepted, compared, folded, ignoreCase, needsExpected } from "../expected.ts";
import { defineScorer } from "../scorer.ts";

/** Passes where the expected text appears anywhere in the output. */
export const contains = defineScorer({
  type: "contains",
  revision: 1,
  options: z.strictObject({
    value: z.string().min(1).optional().describe("The text to look for, in place of each task's expected."),
    ignore_case: ignoreCase,
  }),
  checkTask(task, { value }) {
    if (value !== undefined) return undefined;
    const empty = accepted(task).some((answer) => answer.trim() === "");
    return (
      needsExpected(task) ?? (empty ? `has an empty "expected", which every output contains. Fill it in.` : undefined)
    );
  },
  score({ task, output }, options) {
    const text = folded(output, options);
    const answers = options.value === undefined ? accepted(task) : [options.value];
    const passed = answers.some((answer) => text.includes(folded(answer, options)));
    return compared(passed, output, answers);
  },
});
