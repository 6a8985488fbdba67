/**
 * @typedef {object} Language
 * @property {string} code ISO 639-1 code, which is the expected answer
 * @property {string} script
 * @property {string | null} group the closely related languages it belongs with
 * @property {{udhr: string, blockly: string, uppy: string, videojs: string}} files its name in each source
 */

const ROWS = [
  ["ar", "arabic", "arabic-script", "arb", "ar", "ar_SA", "ar"],
  ["bg", "cyrillic", "cyrillic-slavic", "bul", "bg", "bg_BG", "bg"],
  ["cs", "latin", "czech-slovak", "ces", "cs", "cs_CZ", "cs"],
  ["da", "latin", "scandinavian", "dan", "da", "da_DK", "da"],
  ["de", "latin", "german-dutch", "deu_1996", "de", "de_DE", "de"],
  ["en", "latin", null, "eng", "en", "en_US", "en"],
  ["es", "latin", "romance", "spa", "es", "es_ES", "es"],
  ["fa", "arabic", "arabic-script", "pes_1", "fa", "fa_IR", "fa"],
  ["fr", "latin", null, "fra", "fr", "fr_FR", "fr"],
  ["hi", "devanagari", null, "hin", "hi", "hi_IN", "hi"],
  ["it", "latin", "romance", "ita", "it", "it_IT", "it"],
  ["ja", "japanese", null, "jpn", "ja", "ja_JP", "ja"],
  ["nl", "latin", "german-dutch", "nld", "nl", "nl_NL", "nl"],
  ["no", "latin", "scandinavian", "nob", "nb", "nb_NO", "nb"],
  ["pl", "latin", null, "pol", "pl", "pl_PL", "pl"],
  ["pt", "latin", "romance", "por_BR", "pt-br", "pt_BR", "pt-BR"],
  ["ro", "latin", null, "ron_2006", "ro", "ro_RO", "ro"],
  ["ru", "cyrillic", "cyrillic-slavic", "rus", "ru", "ru_RU", "ru"],
  ["sk", "latin", "czech-slovak", "slk", "sk", "sk_SK", "sk"],
  ["sv", "latin", "scandinavian", "swe", "sv", "sv_SE", "sv"],
  ["tr", "latin", null, "tur", "tr", "tr_TR", "tr"],
  ["uk", "cyrillic", "cyrillic-slavic", "ukr", "uk", "uk_UA", "uk"],
  ["vi", "latin", null, "vie", "vi", "vi_VN", "vi"],
  ["zh", "han", null, "cmn_hans", "zh-hans", "zh_CN", "zh-CN"],
];

/** @type {Language[]} */
export const LANGUAGES = ROWS.map(([code, script, group, udhr, blockly, uppy, videojs]) => ({
  code,
  script,
  group,
  files: { udhr, blockly, uppy, videojs },
}));

/** @type {Record<string, RegExp>} */
export const SCRIPT_LETTER = {
  arabic: /\p{scx=Arabic}/u,
  cyrillic: /\p{scx=Cyrillic}/u,
  devanagari: /\p{scx=Devanagari}/u,
  han: /\p{scx=Han}/u,
  japanese: /[\p{scx=Han}\p{scx=Hiragana}\p{scx=Katakana}]/u,
  latin: /\p{scx=Latin}/u,
};
