// Each entry is an ISO 639-1 code and the labels that count as it. A member of a macrolanguage counts as the
// macrolanguage (Nynorsk as "no"), so that a model loses nothing by drawing finer lines than the router needs.
const BENCHMARKED = `
  ar:ara,arb,arz bg:bul cs:ces da:dan de:deu en:eng es:spa fa:pes,prs fr:fra hi:hin it:ita ja:jpn nl:nld
  no:nob,nno,nn pl:pol pt:por ro:ron ru:rus sk:slk sv:swe tr:tur uk:ukr vi:vie zh:cmn,wuu,yue`;

// Always wrong here, and mapped only so that the mistakes of different systems read alike.
const OTHERS = `
  af:afr az:aze,azj be:bel bn:ben bs:bos ca:cat el:ell eo:epo et:est,ekk eu:eus fi:fin gl:glg ha:hau he:heb,iw
  hr:hrv hu:hun hy:hye id:ind is:isl ka:kat kk:kaz ko:kor lt:lit lv:lvs mk:mkd mr:mar ms:zlm ne:npi rn:run
  sl:slv sr:srp sw:swh tl:tgl,fil ur:urd`;

const CODES = new Map(
  `${BENCHMARKED} ${OTHERS}`
    .trim()
    .split(/\s+/)
    .flatMap((entry) => {
      const [code, ...labels] = entry.split(/[:,]/);
      return labels.map((label) => [label, code]);
    }),
);

/**
 * @typedef {{task_id: string, input: string, seed: number, settings: object}} Request
 * @typedef {{output: string, data?: {probability: number} | {score: number}}} Answer
 */

// Four places hide last-digit differences between runtimes.
const round = (value) => Math.round(value * 1e4) / 1e4;

/**
 * Turns a model's label, and its probability or score if it has one, into an answer.
 * @param {string | undefined} label empty where the model declines
 * @param {{probability?: number, score?: number}} [confidence]
 * @returns {Answer}
 */
export function answer(label, { probability, score } = {}) {
  if (!label || label === "und") return { output: "und" };
  const output = CODES.get(label) ?? label;
  // fastText can report slightly more than 1.
  if (Number.isFinite(probability)) return { output, data: { probability: round(Math.min(probability, 1)) } };
  if (Number.isFinite(score)) return { output, data: { score: round(score) } };
  return { output };
}
