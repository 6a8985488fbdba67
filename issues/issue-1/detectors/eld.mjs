import { answer } from "./labels.mjs";

let eld;

/** @param {{size: "large" | "medium" | "small" | "extrasmall"}} settings */
export async function setup({ size }) {
  ({ eld } = await import(`eld/${size}`));
}

/**
 * @param {import("./labels.mjs").Request} request
 * @returns {Promise<import("./labels.mjs").Answer>}
 */
export default async function detect({ input }) {
  const result = eld.detect(input);
  return answer(result.language, { score: result.getScores()[result.language] });
}
