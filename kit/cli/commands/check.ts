import type { Command } from "commander";
import { action, type CodeFlags, NO_CODE, subcommand } from "../define.ts";

export function check(program: Command): void {
  subcommand(program, "check <issue>", "validate the spec, the tasks and the lock; calls no model", "kit check issue-1")
    .option(...NO_CODE)
    .action(
      action<CodeFlags>(async ([issue], { code }, effects) => {
        const { check } = await import("../../issue/check.ts");
        const { outlineView } = await import("../views/outline.ts");
        const checked = await check({ issue, code }, effects);
        const state = checked.locked ? `matches its lock, ${checked.lock_hash.slice(0, 12)}` : "is a valid draft";
        return { json: checked, text: () => `${checked.issue} ${state}.\n${outlineView(checked)}` };
      }),
    );
}
