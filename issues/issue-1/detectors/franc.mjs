import { answer } from "./labels.mjs";

let franc;
let minLength;

/** @param {{min_length?: number}} settings */
export async function setup(settings) {
  ({ franc } = await import("franc"));
  minLength = settings.min_length;
}

/**
 * @param {import("./labels.mjs").Request} request
 * @returns {Promise<import("./labels.mjs").Answer>}
 */
export default async function detect({ input }) {
  // franc scales its best match to 1 whatever the text, so there is no score worth keeping.
  return answer(franc(input, { minLength }));
}
