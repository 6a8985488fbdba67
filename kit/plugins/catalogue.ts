import { z } from "zod";
import { adapters } from "../adapters/registry.ts";
import type { Environment } from "../environment/environment.ts";
import { scorers } from "../scorers/registry.ts";
import type { Catalogue } from "../scorers/uses.ts";
import type { Listed } from "./host.ts";
import { pluginAdapter, pluginPool, pluginScorer } from "./proxies.ts";

/** The built-in extensions with an issue's own, whose options come across from their process as JSON Schema. */
export async function loadCatalogue(files: string[], dir: string, environment: Environment): Promise<Catalogue> {
  if (files.length === 0) return { adapters, scorers };
  const pool = await pluginPool(files, dir, environment);
  const { output } = await pool.ask({ list: true }, AbortSignal.timeout(120_000)).finally(() => pool.stop());
  const catalogue = { adapters: adapters.copy(), scorers: scorers.copy() };
  for (const { kind, type, schema } of output as Listed[]) {
    const options = z.fromJSONSchema(schema as never) as z.ZodObject;
    if (kind === "scorer") catalogue.scorers.register(pluginScorer(type, options));
    else catalogue.adapters.register(pluginAdapter(type, options));
  }
  return catalogue;
}
