/** What stands for a plugin's scorer or adapter in the kit's own process. */
import { resolve } from "node:path";
import { z } from "zod";
import { fraction } from "../../spec/common.ts";
import type { Adapter } from "../adapters/adapter.ts";
import { modulePool } from "../adapters/process/pools.ts";
import { type ProcessPool, toResponse } from "../adapters/process/process-pool.ts";
import { builtFile } from "../core/paths.ts";
import { check, describe } from "../core/problems.ts";
import type { Environment } from "../environment/environment.ts";
import type { Scorer } from "../scorers/scorer.ts";
import { forfeited } from "../stats/failures.ts";
import type { PluginRequest } from "./host.ts";

const SCORER_TIMEOUT_S = 30;

export async function pluginPool(files: string[], dir: string, environment: Environment): Promise<ProcessPool> {
  const launch = await environment.launcher("A plugin");
  return modulePool(launch, builtFile("kit/plugins/host.js"), "default", {
    files: files.map((file) => resolve(dir, file)),
  });
}

const verdict = z.object({
  passed: z.boolean(),
  score: fraction.optional(),
  reason: z.string().default(""),
  failure: z
    .string()
    .refine((failure) => !forfeited({ failure }), "is a kind that the kit keeps for itself")
    .optional(),
  answer: z.string().optional(),
});

export function pluginScorer(type: string, options: z.ZodObject = z.looseObject({})): Scorer {
  return {
    type,
    options,
    // Its code is in the lock.
    revision: 1,
    async score(
      answer,
      { type: _type, extract: _extract, on: _on, weight: _weight, ...own },
      { services, stored, live, workspace, session_id },
    ) {
      const { spec, dir, environment } = services.issue;
      const pool = await services.shared("plugins", () => pluginPool(spec.plugins ?? [], dir, environment));
      const seconds = Math.min(spec.run.timeout_s, SCORER_TIMEOUT_S);
      const timeout = AbortSignal.timeout(seconds * 1000);
      const request: PluginRequest = {
        scorer: type,
        options: own,
        answer,
        stored,
        live,
        now: { workspace, session_id },
      };
      const reply = await pool
        .ask(request, timeout)
        .catch((error) =>
          Promise.reject(timeout.aborted ? new Error(`it was still running after ${seconds} s`) : error),
        );
      if (reply.error) throw new Error(String(reply.error));
      const { value, problems } = check(verdict, reply.output, ["verdict"]);
      if (!value) throw new Error(`its ${describe(problems![0]!)}`);
      Object.assign(stored, reply.stored);
      return value;
    },
  };
}

export function pluginAdapter(type: string, options: z.ZodObject = z.looseObject({})): Adapter {
  return {
    type,
    options,
    runsCode: () => true,
    async start({ type: _type, ...own }, { plugins, dir, environment, system, seeds }) {
      const pool = await pluginPool(plugins, dir, environment);
      return {
        async call(request, signal) {
          const message: PluginRequest = { adapter: type, options: own, request, context: { dir, system, seeds } };
          const { measured, ...reply } = await pool.ask(message, signal, request);
          return { ...toResponse(reply), ...(measured as object) };
        },
        stop: () => pool.stop(),
      };
    },
  };
}
