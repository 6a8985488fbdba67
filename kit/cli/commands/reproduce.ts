import type { Command } from "commander";
import { EXIT } from "../../core/error.ts";
import { action, type RunFlags, runOptions, subcommand, withRunFlags } from "../define.ts";

export function reproduce(program: Command): void {
  const examples = ["kit reproduce issue-1", "kit reproduce issue-1 --system cld3 --axis noisy"];
  withRunFlags(
    subcommand(program, "reproduce <issue>", "run it afresh and compare with what was published", ...examples),
  ).action(
    action<RunFlags>(async ([issue], flags, effects) => {
      const { reproduce } = await import("../../editorial/reproduce.ts");
      const { reproductionView } = await import("../views/reproduction.ts");
      const result = await reproduce(runOptions(issue, flags), effects);
      const failed = result.verdict === "diverged" || result.verdict === "incomplete";
      return { json: result, text: () => reproductionView(result), exitCode: failed ? EXIT.failed : EXIT.done };
    }),
  );
}
