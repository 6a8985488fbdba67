import { z } from "zod";
import { fraction } from "../../../spec/common.ts";
import { mean } from "../../stats/numbers.ts";
import { defineScorer } from "../scorer.ts";
import { rubricOptions } from "./judge.ts";

/** A panel of people, whose ratings come in through `kit review`. A rating is stored as a share, from 0 to 1. */
export const human = defineScorer({
  type: "human",
  revision: 1,
  options: z.strictObject({
    ...rubricOptions,
    raters: z.int().min(2).default(2).describe("How many must rate each trial."),
    scale: z.enum(["binary", "1-5"]).default("binary"),
    threshold: fraction.default(0.6).describe("Of the mean rating. On the scale of 1 to 5, a 4 is 0.75."),
  }),
  score(_answer, { raters, threshold }, { stored }) {
    const ratings = Object.values((stored.ratings ?? {}) as Record<string, number>);
    if (ratings.length < raters)
      return { passed: null, failure: "pending", reason: `${ratings.length} of ${raters} raters have rated it` };
    const score = mean(ratings, Number);
    return {
      passed: score >= threshold - 1e-12,
      score,
      failure: "rubric",
      reason: `${ratings.length} raters give it ${score.toFixed(2)}`,
    };
  },
});
