import { z } from "zod";
import { amount, id } from "./common.ts";

export const tier = z.strictObject({
  id,
  name: z.string().optional(),
  usd_per_hour: amount.optional().describe("Amortised purchase price, or rent. Without it, time has no price."),
  watts: amount.optional().describe("Average draw under load. Leave it out where the rent includes power."),
  usd_per_kwh: amount.optional(),
  source: z.string().optional().describe("Where the rate and the watts come from."),
});
export type Tier = z.infer<typeof tier>;

export const USD_PER_KWH = 0.12;

const HOURS_IN_THREE_YEARS = 3 * 365 * 24;

function owned(id: string, name: string, price: number, watts: number): Tier {
  return {
    id,
    name,
    usd_per_hour: Math.round((price / HOURS_IN_THREE_YEARS) * 1e4) / 1e4,
    watts,
    source: `Assumed: a $${price} machine written off over three years of constant use, drawing ${watts} W.`,
  };
}

export const TIERS: readonly Tier[] = [
  owned("cpu", "CPU only", 1500, 100),
  { id: "frontier-api", name: "Frontier API", source: "Priced by the token; the provider's hardware is unknown." },
];

/** What an hour on a tier costs, power included, or null where the tier has no rate. */
export function hourlyRate({ usd_per_hour, watts = 0, usd_per_kwh = USD_PER_KWH }: Tier): number | null {
  return usd_per_hour === undefined ? null : usd_per_hour + (watts / 1000) * usd_per_kwh;
}
