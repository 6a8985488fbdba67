import { resolve } from "node:path";
import type { Readable } from "node:stream";
import { pathToFileURL } from "node:url";
import { z } from "zod";
import { KitError, messageOf } from "../core/error.ts";
import { builtFile, shown } from "../core/paths.ts";
import { quote } from "../core/text.ts";
import { defineAdapter } from "./adapter.ts";
import { LineProcess, type Message } from "./line-process.ts";
import { ProcessPool, toResponse } from "./process-pool.ts";

/** A JavaScript or TypeScript function, in a process of its own so that its load time and memory are its own. */
export const module = defineAdapter({
  type: "module",
  options: z.strictObject({
    path: z.string().min(1),
    export: z.string().default("default").describe("The name under which the function is exported."),
    settings: z.record(z.string(), z.unknown()).optional().describe("Given to `setup`, and with every request."),
  }),
  runsCode: true,
  files: ({ path }) => [path],
  async start({ path, export: name, settings = {} }, { dir, environment, system }) {
    const launch = await environment.launcher(`The system ${quote(system.id)}`);
    const file = resolve(dir, path);
    const preload = `--import=${pathToFileURL(builtFile("kit/environment/preload.js"))}`;
    const pool = new ProcessPool(async (signal) => {
      const child = launch(["node", preload, builtFile("kit/adapters/module-host.js")], {
        stdio: ["pipe", "pipe", "pipe", "pipe"],
      });
      child.process.stdout.resume();
      const host = new LineProcess(child, child.process.stdio[3] as Readable, () => true);
      const loaded = await host.ask({ file, name, settings }, signal).catch((error): Message => {
        if (signal.aborted) throw error;
        return { error: messageOf(error) };
      });
      if (!loaded.error) return host;
      child.kill();
      throw new KitError(`could not load ${shown(file)}: ${loaded.error}`);
    });
    return {
      async call(request, signal) {
        const { reply, measured } = await pool.ask({ request }, signal);
        return { ...toResponse(reply as Message), ...(measured as object) };
      },
      stop: () => pool.stop(),
    };
  },
});
