import { answer } from "./labels.mjs";

let identifier;

/** @param {{min_bytes?: number}} settings */
export async function setup({ min_bytes }) {
  const { loadModule } = await import("cld3-asm");
  identifier = (await loadModule()).create(min_bytes);
}

/**
 * @param {import("./labels.mjs").Request} request
 * @returns {Promise<import("./labels.mjs").Answer>}
 */
export default async function detect({ input }) {
  const { language, probability } = identifier.findLanguage(input);
  return answer(language, { probability });
}
