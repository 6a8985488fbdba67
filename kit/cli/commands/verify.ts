import type { Command } from "commander";
import { EXIT } from "../../core/error.ts";
import { AS_OF, action, type CodeFlags, NO_CODE, subcommand } from "../define.ts";

export function verify(program: Command): void {
  const description = "check every hash and signature, and recompute every published number; calls no model";
  subcommand(
    program,
    "verify [issue]",
    description,
    "kit verify issue-1",
    "kit verify --against origin/main     (every issue)",
  )
    .option("--against <git-ref>", "also fail if anything that was published there has changed")
    .option(...AS_OF)
    .option(...NO_CODE)
    .action(
      action<CodeFlags & { against?: string; asOf?: string }, [string?]>(
        async ([issue], { code, against, asOf }, effects) => {
          const { verify, verifyAll } = await import("../../editorial/verify.ts");
          const { unverified } = await import("../../editorial/results.ts");
          const { verificationView } = await import("../views/records.ts");
          const options = { code, against, as_of: asOf };
          const json =
            issue === undefined ? await verifyAll(options, effects) : await verify({ issue, ...options }, effects);
          const results = [json].flat();
          for (const each of results)
            if (!each.ok) effects.note?.(`error: ${unverified(each.issue, each.problems).message}`);
          const text = () =>
            results.length > 0
              ? results
                  .filter(({ ok }) => ok)
                  .map(verificationView)
                  .join("\n")
              : "No issue is published.";
          return { json, text, exitCode: results.every(({ ok }) => ok) ? EXIT.done : EXIT.failed };
        },
      ),
    );
}
