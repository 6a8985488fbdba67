/** Scorers of an output's length and layout. */
import { z } from "zod";
import { count } from "../../../spec/common.ts";
import { quote } from "../../core/text.ts";
import { defineScorer } from "../scorer.ts";

const linesOf = (text: string) =>
  text
    .split(/\r?\n/)
    .map((line) => line.trim())
    .filter(Boolean);

const COUNTS = {
  characters: (text: string) => [...text.trim().normalize("NFC")].length,
  words: (text: string) => text.split(/\s+/).filter(Boolean).length,
  lines: (text: string) => linesOf(text).length,
};
const limits = z.strictObject({ min: count.optional(), max: count.optional() }).optional();

export const length = defineScorer({
  type: "length",
  revision: 1,
  options: z
    .strictObject({ characters: limits, words: limits, lines: limits })
    .refine((set) => Object.keys(set).length > 0, "needs characters, words or lines"),
  score({ output }, options) {
    const units = (["characters", "words", "lines"] as const).filter((unit) => options[unit]);
    const faults = units.flatMap((unit) => {
      const [found, { min = 0, max = Infinity }] = [COUNTS[unit](output), options[unit]!];
      return found < min ? `${found} ${unit}, under ${min}` : found > max ? `${found} ${unit}, over ${max}` : [];
    });
    return { passed: faults.length === 0, failure: "format", reason: faults.join("; ") || "within the limits" };
  },
});

export const linePrefixes = defineScorer({
  type: "line_prefixes",
  revision: 1,
  options: z.strictObject({
    prefixes: z.array(z.string().min(1)).min(1),
    in_order: z
      .boolean()
      .default(false)
      .describe("One line for each prefix, in turn. Otherwise every line starts with any of them."),
  }),
  score({ output }, { prefixes, in_order }) {
    const lines = linesOf(output);
    const bad = lines.findIndex(
      (line, i) => !(in_order ? prefixes.slice(i, i + 1) : prefixes).some((prefix) => line.startsWith(prefix)),
    );
    const short = lines.length < (in_order ? prefixes.length : 1);
    const fault =
      bad >= 0
        ? `line ${bad + 1} lacks its prefix: ${quote(lines[bad])}`
        : short
          ? "there are too few lines"
          : undefined;
    return { passed: !fault, failure: "format", reason: fault ?? "every line has its prefix" };
  },
});
