import type { Command } from "commander";
import { EXIT } from "../../core/error.ts";
import { plural } from "../../stats/format.ts";
import { action, type CodeFlags, NO_CODE, subcommand } from "../define.ts";

export function verify(program: Command): void {
  subcommand(
    program,
    "verify <issue>",
    "check every hash and recompute every published number; calls no model",
    "kit verify issue-1",
  )
    .option(...NO_CODE)
    .action(
      action<CodeFlags>(async ([issue], { code }, effects) => {
        const { verify } = await import("../../editorial/verify.ts");
        const { unverified } = await import("../../editorial/results.ts");
        const result = await verify({ issue, code }, effects);
        if (!result.ok) {
          effects.note?.(`error: ${unverified(result.issue, result.problems).message}`);
          return { json: result, text: () => "", exitCode: EXIT.failed };
        }
        const text = () =>
          `${result.issue} is verified: ${plural(result.files, "file")} match their hashes, ` +
          `${plural(result.trials, "trial")} score the same again, and the summary follows from them.`;
        return { json: result, text };
      }),
    );
}
