import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";

/** Finds a program that some tests need. Where it is absent they skip, except in CI. */
export function needs(...names) {
  const found = names
    .flatMap((name) => process.env.PATH.split(delimiter).map((dir) => join(dir, name)))
    .find(existsSync);
  if (!found && process.env.CI) throw new Error(`${names[0]} is not installed, and CI skips nothing for want of it.`);
  if (!found) console.warn(`Skipping the tests that need ${names[0]}: it is not on the PATH.`);
  return found;
}
