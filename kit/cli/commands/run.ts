import type { Command } from "commander";
import { shown } from "../../core/paths.ts";
import { action, type RunFlags, runOptions, subcommand, withRunFlags } from "../define.ts";

export function run(program: Command): void {
  const examples = ["kit run word-problems", "kit run issue-1 --system franc --sample 100"];
  withRunFlags(
    subcommand(program, "run <issue>", "run it and print the summary; the same command resumes", ...examples),
  )
    .option("--fresh", "run it again, though a finished run is there")
    .action(
      action<RunFlags>(async ([issue], flags, effects) => {
        const { run } = await import("../../run/run.ts");
        const { summaryView } = await import("../views/summary.ts");
        const { dir, summary } = await run(runOptions(issue, flags), effects);
        effects.note?.(`The run is in ${shown(dir)}`);
        return { json: summary, text: () => summaryView(summary) };
      }),
    );
}
