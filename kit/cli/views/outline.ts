import { listed } from "../../core/text.ts";
import type { Outline } from "../../issue/check.ts";
import { hint } from "../../issue/locate.ts";
import type { Locked } from "../../lock/lock.ts";
import { plural } from "../../stats/format.ts";
import { lines } from "./table.ts";

export function outlineView({ systems, tasks, axes, seeds, trials }: Outline): string {
  const parts = [
    plural(systems, "system"),
    `${plural(tasks, "task")} on ${plural(Object.keys(axes).length, "axis", "axes")}`,
  ];
  return `${parts.join(", ")}, ${plural(seeds, "seed")}: ${plural(trials, "trial")}.`;
}

export function lockView(locked: Locked, ref: string): string {
  const hash = locked.lock_hash.slice(0, 12);
  if (!locked.written) return `${locked.issue} is already locked as ${hash}, and nothing has moved.`;
  return lines(
    locked.changes.length > 0 && `Since the last lock:\n${listed(locked.changes)}`,
    `Locked ${locked.issue} as ${hash}. ${outlineView(locked)}`,
    `Next: ${hint("run", { ref })}`,
  );
}
