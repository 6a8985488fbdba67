/** Small helpers for lists and numbers. */

export function sum<T>(items: Iterable<T>, value: (item: T) => number): number {
  let total = 0;
  for (const item of items) total += value(item);
  return total;
}

export function mean<T>(items: readonly T[], value: (item: T) => number): number {
  return sum(items, value) / items.length;
}

export function groupBy<T, Key>(items: Iterable<T>, key: (item: T) => Key): Map<Key, T[]> {
  const groups = new Map<Key, T[]>();
  for (const item of items) {
    const name = key(item);
    const group = groups.get(name);
    if (group) group.push(item);
    else groups.set(name, [item]);
  }
  return groups;
}

/** Orders by code unit, which unlike localeCompare is the same on every machine. */
export function compareText(a: string, b: string): number {
  return a < b ? -1 : a > b ? 1 : 0;
}

/** Drops floating-point dust, so that files read 0.65 and not 0.6500000000000001. */
export function tidy(value: number): number {
  return Number(value.toPrecision(12));
}

/** Interpolates linearly between the two nearest ranks, as NumPy and DuckDB's quantile_cont do. */
export function quantile(sorted: ArrayLike<number>, share: number): number {
  const position = (sorted.length - 1) * share;
  const below = sorted[Math.floor(position)]!;
  const above = sorted[Math.ceil(position)]!;
  return below === above ? below : below + (above - below) * (position % 1);
}
