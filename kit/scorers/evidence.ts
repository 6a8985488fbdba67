import { hashValue } from "../core/hash.ts";
import { redact } from "../core/secrets.ts";
import type { Evidence } from "./scorer.ts";

/** Keeps evidence in `stored`, by the hash of its key. Only a `live` scoring may make any. */
export function evidenceIn(stored: Record<string, unknown>, live: boolean): Evidence["evidence"] {
  return async <T>(key: unknown, make: () => T | Promise<T>) => {
    const name = hashValue(key).slice(0, 16);
    if (!Object.hasOwn(stored, name)) {
      if (!live) throw new Error("its evidence is not stored");
      // Through JSON, so that the run sees what a verification will.
      stored[name] = JSON.parse(JSON.stringify(redact(await make()) ?? null));
    }
    return stored[name] as T;
  };
}
