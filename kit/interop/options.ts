import { KitError } from "../core/error.ts";
import { check, describe } from "../core/problems.ts";
import type { Extension } from "../core/registry.ts";

/** An importer's or an exporter's options, checked. */
export function optionsOf({ type, options }: Extension, given: Record<string, unknown> = {}): Record<string, unknown> {
  const set = Object.entries(given).filter(([, value]) => value !== undefined);
  const stray = set.find(([key]) => !Object.hasOwn(options.shape, key));
  if (stray) throw new KitError(`The format ${type} takes no --${stray[0]}. Leave it out.`);
  const { value, problems } = check(options, Object.fromEntries(set));
  if (!value) throw new KitError(`For the format ${type}, ${describe(problems![0]!)}`);
  return value;
}
