import { draws, hashOrder } from "./order.mjs";

const KINDS_PER_TASK = 2;
const LETTERS_PER_TYPO = 12;
const EMOJI = ["🙏", "😡", "👍", "😂", "🤔", "🔥", "😭", "🎉"];
const URL_PATHS = ["orders", "account/settings", "help/article", "files/shared"];
// These have no Unicode decomposition, so stripping combining marks would miss them.
const PLAIN_LETTERS = { ß: "ss", æ: "ae", Æ: "Ae", ø: "o", Ø: "O", œ: "oe", ł: "l", Ł: "L", đ: "d", Đ: "D", ı: "i" };

const pick = (items, draw) => items[draw(items.length)];
const attach = (text, extra, draw) => (draw(2) ? `${text} ${extra}` : `${extra} ${text}`);

function dropDiacritics(text) {
  return text
    .normalize("NFD")
    .replace(/(\p{sc=Latin})\p{M}+/gu, "$1")
    .normalize("NFC")
    .replace(/./gu, (letter) => PLAIN_LETTERS[letter] ?? letter);
}

function addTypos(text, draw) {
  // A letter moves with its marks, so that no vowel sign is left on its own.
  const units = text.match(/\P{M}\p{M}*/gu);
  const places = [...units.keys()].filter((index) => /\p{L}/u.test(units[index]));
  for (let left = Math.ceil(places.length / LETTERS_PER_TYPO); left > 0; left--) {
    const [at] = places.splice(draw(places.length), 1);
    const slip = pick(["drop", "double", "swap"], draw);
    if (slip === "swap" && at + 1 < units.length) [units[at], units[at + 1]] = [units[at + 1], units[at]];
    else units[at] = slip === "drop" ? "" : units[at].repeat(2);
  }
  return units.join("");
}

// In the order applied: additions come last, so that typos and casing touch only the message.
const KINDS = {
  "no-diacritics": dropDiacritics,
  typos: addTypos,
  "upper-case": (text) => text.toUpperCase(),
  url: (text, draw) => attach(text, `https://example.com/${pick(URL_PATHS, draw)}/${1000 + draw(9000)}`, draw),
  emoji: (text, draw) => attach(text, pick(EMOJI, draw).repeat(1 + draw(3)), draw),
};

/**
 * Applies two kinds of noise, chosen among those that change this text.
 * @param {string} text
 * @param {string} seed
 * @returns {{text: string, kinds: string[]}}
 */
export function addNoise(text, seed) {
  const apply = (input, kind) => KINDS[kind](input, draws(`${seed}/${kind}`));
  const effective = Object.keys(KINDS).filter((kind) => apply(text, kind) !== text);
  const chosen = hashOrder(effective, (kind) => `${seed}/${kind}`).slice(0, KINDS_PER_TASK);
  const kinds = effective.filter((kind) => chosen.includes(kind));
  return { text: kinds.reduce(apply, text), kinds };
}
