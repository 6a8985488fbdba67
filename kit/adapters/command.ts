import { z } from "zod";
import { command as commandSchema } from "../../spec/common.ts";
import { quote } from "../core/text.ts";
import { wordsOf } from "../environment/child.ts";
import { defineAdapter } from "./adapter.ts";
import { LineProcess } from "./line-process.ts";
import { ProcessPool, toResponse } from "./process-pool.ts";

/** A long-lived program in any language: a line of JSON in on stdin, a line of JSON out on stdout. */
export const command = defineAdapter({
  type: "command",
  options: z.strictObject({
    command: commandSchema,
    settings: z.record(z.string(), z.unknown()).optional().describe("Sent along with every request."),
  }),
  runsCode: true,
  files: (options) => wordsOf(options.command),
  async start(options, { environment, system }) {
    const launch = await environment.launcher(`The system ${quote(system.id)}`);
    const pool = new ProcessPool(async () => {
      const child = launch(options.command);
      return new LineProcess(child, child.process.stdout, (message) => "output" in message || "error" in message);
    });
    return {
      call: async (request, signal) =>
        toResponse(await pool.ask({ ...request, settings: options.settings ?? {} }, signal)),
      stop: () => pool.stop(),
    };
  },
});
