import { binomial, fillPicks, type Generator } from "./random.ts";

/** Locks name this. Whatever changes a digit of any interval needs a new revision, with the old one kept. */
export const STATISTICS_REVISION = 1;
export const RESAMPLES = 10_000;

const MOST_DISTINCT = 32;
// One binomial draw costs about as much as this many row draws.
const ROWS_PER_COUNT = 8;

/**
 * Draws as many units as there are, with replacement, RESAMPLES times over. `columns[c][u]` is a value of unit u.
 * Returns, for each column, its sum in each resample.
 */
export function resampleSums(columns: Float64Array[], generator: Generator): Float64Array[] {
  const units = columns[0]!.length;
  const kinds = distinctUnits(columns);
  return kinds && kinds.length * ROWS_PER_COUNT <= units
    ? drawCounts(kinds, units, generator)
    : drawRows(columns, generator);
}

interface Kind {
  values: number[];
  count: number;
}

function distinctUnits(columns: Float64Array[]): Kind[] | null {
  const kinds: Kind[] = [];
  for (let unit = 0; unit < columns[0]!.length; unit++) {
    const kind = kinds.find(({ values }) => columns.every((column, c) => column[unit] === values[c]));
    if (kind) kind.count++;
    else if (kinds.push({ values: columns.map((column) => column[unit]!), count: 1 }) > MOST_DISTINCT) return null;
  }
  return kinds;
}

// A multinomial draw, as a chain of binomials: each kind takes its share of what the kinds before it left.
function drawCounts(kinds: Kind[], units: number, generator: Generator): Float64Array[] {
  const sums = kinds[0]!.values.map(() => new Float64Array(RESAMPLES));
  const left = new Int32Array(RESAMPLES).fill(units);
  let pool = units;
  for (const { values, count } of kinds) {
    const draw = count === pool ? null : binomial(count / pool);
    for (let r = 0; r < RESAMPLES; r++) {
      const taken = draw ? draw(generator, left[r]!) : left[r]!;
      left[r]! -= taken;
      for (let c = 0; c < sums.length; c++) sums[c]![r]! += taken * values[c]!;
    }
    pool -= count;
  }
  return sums;
}

function drawRows(columns: Float64Array[], generator: Generator): Float64Array[] {
  const picks = new Int32Array(columns[0]!.length);
  const sums = columns.map(() => new Float64Array(RESAMPLES));
  const constant = columns.map((column) => column.every((value) => value === column[0]));
  for (let r = 0; r < RESAMPLES; r++) {
    fillPicks(generator, picks, picks.length);
    for (let c = 0; c < columns.length; c++) {
      sums[c]![r] = constant[c] ? columns[c]![0]! * picks.length : sumAt(columns[c]!, picks);
    }
  }
  return sums;
}

function sumAt(column: Float64Array, picks: Int32Array): number {
  let total = 0;
  for (let i = 0; i < picks.length; i++) total += column[picks[i]!]!;
  return total;
}
