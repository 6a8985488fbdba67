import { answer } from "./labels.mjs";

let lande;

/** Loads the 50-language network, the only one that the package exports. */
export async function setup() {
  ({ default: lande } = await import("lande"));
}

/**
 * @param {import("./labels.mjs").Request} request
 * @returns {Promise<import("./labels.mjs").Answer>}
 */
export default async function detect({ input }) {
  const [[label, probability]] = lande(input);
  return answer(label, { probability });
}
