import type { Command } from "commander";
import { shown } from "../../core/paths.ts";
import { action, subcommand } from "../define.ts";

export function init(program: Command): void {
  subcommand(program, "init [issue]", "start a draft from a template", "kit init word-problems")
    .option("--template <name>", "starter, llm, agent, local-model or frameworks", "starter")
    .action(
      action<{ template: string }, [string?]>(async ([issue = "draft"], { template }) => {
        const [{ init }, { hint }] = await Promise.all([
          import("../../issue/init.ts"),
          import("../../issue/locate.ts"),
        ]);
        const created = await init({ issue, template });
        const text = () =>
          `Created ${shown(created.dir)}: ${created.files.join(", ")}.\nNext: ${hint("run", { ref: issue })}`;
        return { json: created, text };
      }),
    );
}
