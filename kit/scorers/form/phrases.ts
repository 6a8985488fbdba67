/** Scorers of which words an output has. All ignore case. */
import { z } from "zod";
import { fraction } from "../../../spec/common.ts";
import { quote } from "../../core/text.ts";
import { accepted, needsExpected } from "../expected.ts";
import { defineScorer, type Verdict } from "../scorer.ts";

const list = z.array(z.string().min(1));
const named = (phrases: string[]) => phrases.map(quote).join(", ");

export const foldSpace = (text: string) => text.replace(/\s+/g, " ").trim();
const plain = (text: string) => foldSpace(text.normalize("NFKC")).toLowerCase();

export type Finder = (phrase: string) => boolean;

function anywhereIn(output: string): Finder {
  const text = plain(output);
  return (phrase) => text.includes(plain(phrase));
}

/** Whole words only, so that "class" holds no "ass". Scripts that have no spaces match anywhere. */
function asWordIn(output: string): Finder {
  const text = plain(output).replace(/\p{Cf}/gu, "");
  const letter = String.raw`[[\p{L}\p{N}]--[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Thai}]]`;
  return (phrase) =>
    new RegExp(`(?<!${letter})${plain(phrase).replace(/[\\^$.*+?()[\]{}|/]/g, "\\$&")}(?!${letter})`, "v").test(text);
}

/** Its score is the share that is found. */
export function requiring(phrases: string[], found: Finder): Verdict & { score: number } {
  const missing = phrases.filter((phrase) => !found(phrase));
  const reason = missing.length > 0 ? `it lacks ${named(missing)}` : "it has all that is required";
  return {
    passed: missing.length === 0,
    score: 1 - missing.length / (phrases.length || 1),
    failure: "missing_phrase",
    reason,
  };
}

/** Its score is 1 less the share that is found. */
export function forbidding(phrases: string[], found: Finder): Verdict & { score: number } {
  const present = phrases.filter(found);
  const reason = present.length > 0 ? `it has the forbidden ${named(present)}` : "it has nothing forbidden";
  return {
    passed: present.length === 0,
    score: 1 - present.length / (phrases.length || 1),
    failure: "forbidden",
    reason,
  };
}

export const phrases = defineScorer({
  type: "phrases",
  revision: 1,
  options: z
    .strictObject({ required: list.default([]), forbidden: list.default([]) })
    .refine((set) => set.required.length + set.forbidden.length > 0, "needs required or forbidden phrases"),
  score({ output }, { required, forbidden }) {
    const found = anywhereIn(output);
    const banned = forbidding(forbidden, found);
    return !banned.passed ? { ...banned, score: 0 } : required.length > 0 ? requiring(required, found) : banned;
  },
});

export const keywords = defineScorer({
  type: "keywords",
  revision: 1,
  options: z.strictObject({
    words: list.min(1).optional().describe("By default, each task's expected."),
    threshold: fraction.default(1),
  }),
  checkTask: (task, { words }) => (words ? undefined : needsExpected(task)),
  score({ task, output }, { words = accepted(task), threshold }) {
    const verdict = requiring(words, asWordIn(output));
    return { ...verdict, passed: verdict.score >= threshold - 1e-12 };
  },
});

export const blocklist = defineScorer({
  type: "blocklist",
  revision: 1,
  options: z.strictObject({ words: list.min(1) }),
  score: ({ output }, { words }) => ({ ...forbidding(words, asWordIn(output)), score: undefined, failure: "toxic" }),
});
