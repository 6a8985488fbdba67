import { z } from "zod";
import { defineScorer } from "../scorer.ts";

/** Takes the score that was recorded with the output. It passes at 1. */
export const recorded = defineScorer({
  type: "recorded",
  revision: 1,
  graded: true,
  options: z.strictObject({}),
  score(_answer, _options, { stored: { score, passed } }) {
    if (typeof score !== "number") throw new Error(`the recorded row has no "score". Add one, or use another scorer.`);
    return {
      passed: typeof passed === "boolean" ? passed : score >= 1,
      score,
      reason: `the recorded score is ${score}`,
    };
  },
});
