// Prints one suite as JSON Lines: node build.mjs <suite>. README.md describes the method.
import { cleanMessages, words } from "./filters.mjs";
import { LANGUAGES } from "./languages.mjs";
import { addNoise } from "./noise.mjs";
import { hashOrder } from "./order.mjs";
import { readPassages } from "./sources.mjs";

const TASKS_PER_SUITE = 360;
const SHORT_MAX_WORDS = 3;
const SHORT_MAX_CHARACTERS = 25;
const SENTENCE_MIN_BYTES = 20;
const SENTENCE_SUITES = ["product-messages", "close-languages", "noisy"];

async function messages() {
  const sources = await Promise.all(["blockly", "uppy", "videojs"].map(readPassages));
  return cleanMessages(sources.flat());
}

const isLabel = ({ english }) => words(english).length <= SHORT_MAX_WORDS;

// Messages are dealt out in turn, so that no cluster spans two axes.
async function sentences(suite) {
  const all = (await messages()).filter((passage) => !isLabel(passage));
  return all.filter((_, index) => SENTENCE_SUITES[index % SENTENCE_SUITES.length] === suite);
}

const SENTENCE = { passages: sentences, accepts: (text) => Buffer.byteLength(text) >= SENTENCE_MIN_BYTES };

const SUITES = {
  paragraphs: { passages: () => readPassages("udhr"), accepts: (text) => text !== "" },
  "product-messages": SENTENCE,
  "very-short": {
    passages: async () => (await messages()).filter(isLabel),
    accepts: (text) => words(text).length <= SHORT_MAX_WORDS && text.length <= SHORT_MAX_CHARACTERS,
  },
  "close-languages": { ...SENTENCE, languages: LANGUAGES.filter(({ group }) => group) },
  noisy: { ...SENTENCE, alter: addNoise },
};

// Bytes, not characters, since one Chinese character says about as much as three Latin letters.
function difficulty(text) {
  const bytes = Buffer.byteLength(text);
  if (bytes < 30) return "hard";
  return bytes < 100 ? "medium" : "easy";
}

function toTask(suite, { code, script, group }, passage) {
  const id = `${suite}-${passage.id}-${code}`;
  const original = passage.texts.get(code);
  const { text, kinds } = SUITES[suite].alter?.(original, id) ?? { text: original, kinds: [] };
  const tags = [`lang:${code}`, `script:${script}`, `source:${passage.source}`];
  if (group) tags.push(`group:${group}`);
  tags.push(...kinds.map((kind) => `noise:${kind}`));
  return { id, input: text, expected: code, cluster: passage.id, difficulty: difficulty(original), tags };
}

async function build(suite) {
  const { passages, accepts, languages = LANGUAGES } = SUITES[suite];
  const pool = await passages(suite);
  const quota = TASKS_PER_SUITE / languages.length;
  return languages.flatMap((language) => {
    const { code } = language;
    const candidates = pool.filter(({ texts }) => texts.has(code) && accepts(texts.get(code)));
    if (candidates.length < quota) {
      throw new Error(`${suite} needs ${quota} texts in ${code}, but the sources hold ${candidates.length}`);
    }
    return hashOrder(candidates, ({ id }) => `${suite}/${code}/${id}`)
      .slice(0, quota)
      .map((passage) => toTask(suite, language, passage));
  });
}

const suite = process.argv[2];
if (Object.hasOwn(SUITES, suite)) {
  const tasks = await build(suite);
  process.stdout.write(tasks.map((task) => `${JSON.stringify(task)}\n`).join(""));
} else {
  console.error(`Usage: node build.mjs <${Object.keys(SUITES).join("|")}>`);
  process.exitCode = 2;
}
