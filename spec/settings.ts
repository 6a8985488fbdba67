/** What belongs to a machine and not to the methodology. None of it is locked. */
import { z } from "zod";
import { amount } from "./common.ts";

export const address = z.url({ protocol: /^https?$/, error: "must be an http or https URL" });
export const concurrency = z.int().min(1).max(1024);

export const connection = {
  base_url: address.optional().describe("As the provider's own SDK takes it."),
  api_key_env: z
    .string()
    .regex(/^[A-Z_][A-Z0-9_]*$/, "must be the name of an environment variable, in capitals, and never the key itself")
    .optional(),
};

export const limits = {
  concurrency: concurrency.optional(),
  requests_per_minute: z.number().positive().optional(),
};

export const profile = z.strictObject({
  ...limits,
  base_url: connection.base_url,
  budget_usd: amount.optional(),
  cache: z.boolean().optional(),
  provider: z.string().optional().describe("Whom this machine is rented from."),
  region: z.string().optional(),
  systems: z.record(z.string(), z.strictObject({ ...connection, ...limits })).optional(),
});
export type Profile = z.infer<typeof profile>;
