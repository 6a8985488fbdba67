import { z } from "zod";
import { defineScorer } from "../scorer.ts";

const TONES = ["positive", "neutral", "negative"] as const;

/** The tone of English text, by the AFINN word list. */
export const sentiment = defineScorer({
  type: "sentiment",
  revision: 1,
  options: z.strictObject({
    allowed: z.array(z.enum(TONES)).min(1).optional().describe("By default, each task's expected."),
  }),
  checkTask: ({ expected }, { allowed }) =>
    allowed || TONES.includes(expected as never) ? undefined : `needs one of ${TONES.join(", ")} as "expected".`,
  async score({ task, output }, { allowed }, { evidence }) {
    // Stored, so that a later word list cannot move a published score.
    const valence = await evidence(
      ["sentiment", output],
      async () => new (await import("sentiment")).default().analyze(output).score,
    );
    const tone = TONES[1 - Math.sign(valence)]!;
    return {
      passed: (allowed ?? [task.expected]).includes(tone),
      failure: "tone",
      reason: `the tone is ${tone} (${valence})`,
      answer: tone,
    };
  },
});
