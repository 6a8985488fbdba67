import type { Command } from "commander";
import { AS_OF, action, subcommand } from "../define.ts";

export function explain(program: Command): void {
  subcommand(
    program,
    "explain <issue> <system> [axis]",
    "trace one number to its trials, files and hashes",
    "kit explain issue-1 franc noisy",
  )
    .option(...AS_OF)
    .action(
      action<{ asOf?: string }, [string, string, string?]>(async ([issue, system, axis], { asOf }) => {
        const result = await (await import("../../editorial/explain.ts")).explain({ issue, system, axis, as_of: asOf });
        return { json: result, text: async () => (await import("../views/records.ts")).explanationView(result) };
      }),
    );
}
