import { answer } from "./labels.mjs";

const ENTRY_POINTS = { normal: "tinyld", heavy: "tinyld/heavy" };

let detectAll;

/** @param {{profile: "normal" | "heavy"}} settings */
export async function setup({ profile }) {
  ({ detectAll } = await import(ENTRY_POINTS[profile]));
}

/**
 * @param {import("./labels.mjs").Request} request
 * @returns {Promise<import("./labels.mjs").Answer>}
 */
export default async function detect({ input }) {
  const [best] = detectAll(input);
  // What tinyld calls accuracy does not sum to 1 over the languages, so it is no probability.
  return answer(best?.lang, { score: best?.accuracy });
}
