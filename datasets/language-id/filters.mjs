import { LANGUAGES, SCRIPT_LETTER } from "./languages.mjs";
import { hashOrder } from "./order.mjs";

/** @typedef {import("./sources.mjs").Passage} Passage */

const PLACEHOLDER_OR_MARKUP = /%\d|[{}<>]|https?:|&\w+;/;
const MIN_LETTER_BYTES = 4;
const MIN_SCRIPT_SHARE = 0.8;
const MAX_ENGLISH_SHARE = 0.75;
const MAX_WORD_OVERLAP = 0.6;

const SCRIPTS = new Map(LANGUAGES.map(({ code, script }) => [code, SCRIPT_LETTER[script]]));

/**
 * The runs of letters in a text, in lower case.
 * @param {string} text
 * @returns {string[]}
 */
export function words(text) {
  return text.toLowerCase().match(/[\p{L}\p{M}]+/gu) ?? [];
}

const fingerprint = (text) => words(text).join(" ");
const share = (items, test) => items.filter(test).length / items.length;

function isUsable(text, code, englishWords) {
  if (PLACEHOLDER_OR_MARKUP.test(text)) return false;
  const tokens = words(text);
  const letters = tokens.join("");
  if (Buffer.byteLength(letters) < MIN_LETTER_BYTES) return false;
  if (share([...letters], (letter) => SCRIPTS.get(code).test(letter)) < MIN_SCRIPT_SHARE) return false;
  // Comparing with the vocabulary also catches English that has since been reworded in the original.
  return code === "en" || share(tokens, (word) => englishWords.has(word)) <= MAX_ENGLISH_SHARE;
}

function sharedFingerprints(passages) {
  const owners = new Map();
  const shared = new Set();
  for (const { texts } of passages) {
    for (const [code, text] of texts) {
      const print = fingerprint(text);
      if (!owners.has(print)) owners.set(print, code);
      else if (owners.get(print) !== code) shared.add(print);
    }
  }
  return shared;
}

// Messages that differ by a word or two would pass for independent clusters, and could land on two axes.
function dropNearCopies(passages) {
  const kept = [];
  for (const passage of passages) {
    const own = new Set(words(passage.english));
    const list = [...own];
    const resembles = (other) => {
      const common = list.filter((word) => other.own.has(word)).length;
      return common / (own.size + other.own.size - common) > MAX_WORD_OVERLAP;
    };
    if (!kept.some(resembles)) kept.push({ passage, own });
  }
  return kept.map(({ passage }) => passage);
}

/**
 * Keeps the interface strings whose locale can serve as their label, each string once. No detector is consulted.
 * @param {Passage[]} passages
 * @returns {Passage[]} in hash order
 */
export function cleanMessages(passages) {
  const englishWords = new Set(passages.flatMap(({ english }) => words(english)));
  const taken = sharedFingerprints(passages);
  const plain = passages.filter(({ english }) => isUsable(english, "en", englishWords));
  return dropNearCopies(hashOrder(plain, ({ id }) => id)).map((passage) => {
    const texts = new Map();
    for (const [code, text] of passage.texts) {
      const print = fingerprint(text);
      if (taken.has(print) || !isUsable(text, code, englishWords)) continue;
      taken.add(print);
      texts.set(code, text);
    }
    return { ...passage, texts };
  });
}
