import type { Command } from "commander";
import { action, subcommand } from "../define.ts";

export function status(program: Command): void {
  subcommand(program, "status", "each issue's stage, its next step, and what is due", "kit status").action(
    action<object, []>(async () => {
      const issues = await (await import("../../editorial/status.ts")).status();
      return { json: issues, text: async () => (await import("../views/records.ts")).statusView(issues) };
    }),
  );
}
