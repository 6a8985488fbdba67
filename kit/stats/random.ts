/** The state of an sfc32 generator. It uses 32-bit integer operations alone, so every engine draws the same. */
export type Generator = Int32Array;

export function seeded(...key: (string | number)[]): Generator {
  const text = JSON.stringify(key);
  const state = Int32Array.of(0x243f6a88, 0x85a308d3, 0x13198a2e, 1);
  for (let i = 0; i < text.length; i++) {
    state[0] = Math.imul(state[0]! ^ text.charCodeAt(i), 0x9e3779b1);
    next(state);
  }
  for (let i = 0; i < 16; i++) next(state);
  return state;
}

function next(state: Generator): number {
  const b = state[1]!;
  const c = state[2]!;
  const value = (((state[0]! + b) | 0) + state[3]!) | 0;
  state[0] = b ^ (b >>> 9);
  state[1] = c + (c << 3);
  state[2] = ((c << 21) | (c >>> 11)) + value;
  state[3]!++;
  return value >>> 0;
}

/** A number in [0, 1). */
export function uniform(state: Generator): number {
  return next(state) / 2 ** 32;
}

/** Fills `picks` with whole numbers below `n`. */
export function fillPicks(state: Generator, picks: Int32Array, n: number): void {
  const scale = n / 2 ** 32;
  for (let i = 0; i < picks.length; i++) picks[i] = next(state) * scale;
}

export const LANES = 4;

/**
 * Draws as many rows as there are, and sums each of their LANES values into `sums`. It is the bootstrap's inner
 * loop, so `next` is unrolled in it.
 */
export function sumOfDraws(state: Generator, rows: Float64Array, sums: Float64Array): void {
  let a = state[0]!;
  let b = state[1]!;
  let c = state[2]!;
  let d = state[3]!;
  let first = 0;
  let second = 0;
  let third = 0;
  let fourth = 0;
  const n = rows.length / LANES;
  const scale = n / 2 ** 32;
  for (let i = 0; i < n; i++) {
    const value = (((a + b) | 0) + d) | 0;
    a = b ^ (b >>> 9);
    b = (c + (c << 3)) | 0;
    c = (((c << 21) | (c >>> 11)) + value) | 0;
    d = (d + 1) | 0;
    const at = ((value >>> 0) * scale) << 2;
    first += rows[at]!;
    second += rows[at + 1]!;
    third += rows[at + 2]!;
    fourth += rows[at + 3]!;
  }
  state.set([a, b, c, d]);
  sums.set([first, second, third, fourth]);
}

/** Draws from Binomial(n, p) for one p strictly between 0 and 1, keeping a table for each n that it meets. */
export function binomial(p: number): (state: Generator, n: number) => number {
  const tables = new Map<number, ReturnType<typeof binomialTable>>();
  return (state, n) => {
    let table = tables.get(n);
    if (!table) {
      table = binomialTable(n, p);
      tables.set(n, table);
    }
    return table.first + firstAbove(table.cumulative, uniform(state) * table.cumulative.at(-1)!);
  };
}

// Built outwards from the mode by ratios, because engines may round exp and log differently.
function binomialTable(n: number, p: number) {
  const odds = p / (1 - p);
  const mode = Math.min(n, Math.floor((n + 1) * p));
  const weights = [1];
  for (let k = mode, weight = 1; k > 0 && weight > 1e-12; k--) {
    weight *= k / ((n - k + 1) * odds);
    weights.push(weight);
  }
  const first = mode - weights.length + 1;
  weights.reverse();
  for (let k = mode, weight = 1; k < n && weight > 1e-12; k++) {
    weight *= ((n - k) * odds) / (k + 1);
    weights.push(weight);
  }
  const cumulative = Float64Array.from(weights);
  for (let i = 1; i < cumulative.length; i++) cumulative[i]! += cumulative[i - 1]!;
  return { first, cumulative };
}

function firstAbove(sorted: Float64Array, target: number): number {
  let low = 0;
  let high = sorted.length - 1;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (sorted[middle]! > target) high = middle;
    else low = middle + 1;
  }
  return low;
}
