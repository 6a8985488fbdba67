import type { Command } from "commander";
import { AS_OF, action, numbersByName, subcommand } from "../define.ts";

export function show(program: Command): void {
  const examples = ["kit show issue-1", "kit show issue-1 --weights very-short=1,paragraphs=0"];
  subcommand(program, "show <issue-or-run>", "print the current summary", ...examples)
    .option("--weights <axis=n,...>", "your own weights; an axis that you leave out keeps the issue's", numbersByName)
    .option(...AS_OF)
    .action(
      action<{ weights?: Record<string, number>; asOf?: string }>(async ([target], { weights, asOf }) => {
        const { show } = await import("../../editorial/show.ts");
        const { summaryView } = await import("../views/summary.ts");
        const summary = await show({ target, weights, as_of: asOf });
        return { json: summary, text: () => summaryView(summary) };
      }),
    );
}
