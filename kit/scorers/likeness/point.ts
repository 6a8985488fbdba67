import { z } from "zod";
import { defineScorer } from "../scorer.ts";

const numbersIn = (text: string) => (text.match(/(?<![\p{L}\d])-?\d*\.?\d+/gu) ?? []).map(Number);
const boxOf = (expected: unknown) =>
  numbersIn(typeof expected === "string" ? expected : Array.isArray(expected) ? expected.join(" ") : "");

function pointOf(output: string): number[] {
  const named = ["x", "y"].map(
    (axis) => [...output.matchAll(new RegExp(`\\b${axis}"?\\s?[:=]\\s?"?(-?\\d*\\.?\\d+)`, "gi"))].at(-1)?.[1],
  );
  return named.includes(undefined) ? numbersIn(output).slice(-2) : named.map(Number);
}

/** For screen grounding: passes where the output's last point lies in the expected box, edges included. */
export const point = defineScorer({
  type: "point",
  revision: 1,
  options: z.strictObject({}),
  checkTask({ expected }) {
    const [left, top, right, bottom, more] = boxOf(expected);
    return more === undefined && left! <= right! && top! <= bottom!
      ? undefined
      : `needs [left, top, right, bottom] as "expected".`;
  },
  score({ task, output }) {
    const [x, y] = pointOf(output);
    if (x === undefined || y === undefined)
      return { passed: false, failure: "no_answer", reason: "the output holds no point" };
    const [left, top, right, bottom] = boxOf(task.expected);
    const passed = x >= left! && x <= right! && y >= top! && y <= bottom!;
    return { passed, reason: `(${x}, ${y}) is ${passed ? "inside" : "outside"} the box` };
  },
});
