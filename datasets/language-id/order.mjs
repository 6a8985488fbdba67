import { createHash } from "node:crypto";

const digest = (text) => createHash("sha256").update(text).digest("hex");

/**
 * Shuffles by the SHA-256 of each item's name, which no runtime or locale can change.
 * @template T
 * @param {T[]} items
 * @param {(item: T) => string} name unique among the items
 * @returns {T[]}
 */
export function hashOrder(items, name) {
  return items
    .map((item) => ({ item, hash: digest(name(item)) }))
    .sort((a, b) => (a.hash < b.hash ? -1 : 1))
    .map(({ item }) => item);
}

/**
 * A repeatable stream of whole numbers, each below the limit it is asked for.
 * @param {string} seed
 * @returns {(limit: number) => number}
 */
export function draws(seed) {
  let count = 0;
  return (limit) => Number.parseInt(digest(`${seed}/${count++}`).slice(0, 12), 16) % limit;
}

/**
 * Names a source key without quoting it: the keys of Video.js are its English text.
 * @param {string} key
 * @returns {string}
 */
export function shortHash(key) {
  return digest(key).slice(0, 8);
}
