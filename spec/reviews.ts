import { z } from "zod";
import { fraction, id, timestamp } from "./common.ts";

/** `reviews.json`: what people made of a run's outputs. */
export const reviews = z.strictObject({
  format: z.literal(1),
  ratings: z.array(z.strictObject({ item: z.string(), rater: id, rating: fraction, at: timestamp })),
});
export type Reviews = z.infer<typeof reviews>;
