import type { Effects } from "../core/effects.ts";
import { MASK } from "../core/secrets.ts";
import { clip } from "../core/text.ts";
import { type Entry, nameOf } from "../store/stored-run.ts";
import type { Journal } from "./journal.ts";

function surpriseIn({ trial, output }: Entry): [kind: string, text: string] | undefined {
  if (output.error !== null) return ["error", output.error];
  if (trial.passed === null && trial.failure !== "pending") return ["scorer", output.reason!];
  if (output.output?.includes(MASK))
    return ["mask", "its output held the value of a secret variable, which was masked before scoring"];
  return undefined;
}

/** Journals each finished trial, shows progress, and tells of the first surprise of each kind in each system. */
export function recorder(journal: Journal, before: number, total: number, effects: Effects) {
  const told = new Set<string>();
  let done = before;
  effects.progress?.(done, total);
  return {
    done: () => done,
    record(entry: Entry): void {
      journal.append(entry);
      const [kind, text] = surpriseIn(entry) ?? [];
      const key = `${kind} ${entry.trial.system}`;
      if (text !== undefined && !told.has(key)) {
        told.add(key);
        effects.warn?.(`${nameOf(entry.trial)}: ${clip(text, 400)} (later cases are only recorded)`);
      }
      done++;
      effects.progress?.(done, total);
    },
  };
}
