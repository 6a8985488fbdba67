import { z } from "zod";
import { accepted, compared, folded, ignoreCase, needsExpected } from "../expected.ts";
import { defineScorer } from "../scorer.ts";

/** Passes where the output is the expected text, white space around either aside. */
export const exact = defineScorer({
  type: "exact",
  revision: 1,
  options: z.strictObject({ ignore_case: ignoreCase }),
  checkTask: needsExpected,
  score({ task, output }, options) {
    const found = folded(output.trim(), options);
    const answers = accepted(task);
    const passed = answers.some((answer) => folded(answer.trim(), options) === found);
    return compared(passed, output, answers);
  },
});
