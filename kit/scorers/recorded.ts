import { z } from "zod";
import { isRecord } from "../core/hash.ts";
import { defineScorer } from "./scorer.ts";

/** Takes the score that was recorded with the output. It passes at 1. */
export const recorded = defineScorer({
  type: "recorded",
  revision: 1,
  options: z.strictObject({}),
  score({ evidence }) {
    const score = isRecord(evidence) ? evidence.score : undefined;
    if (typeof score !== "number") throw new Error(`the recorded row has no "score". Add one, or use another scorer.`);
    return { passed: score >= 1, score, reason: `the recorded score is ${score}` };
  },
});
