import { z } from "zod";
import { id, provenance, use } from "./common.ts";

export const message = z.strictObject({ role: z.enum(["system", "user", "assistant"]), content: z.string() });
export type Message = z.infer<typeof message>;

export const task = z.strictObject({
  id,
  input: z.union([z.string(), z.array(message).min(1)], "must be text, or a list of {role, content} messages"),
  expected: z.unknown().optional(),
  axis: id.optional(),
  cluster: id.optional().describe("Tasks that share a cluster are resampled together."),
  difficulty: id.optional(),
  tags: z.array(id).optional(),
  provenance: provenance.optional(),
  scorer: use.optional(),
  metadata: z.record(z.string(), z.unknown()).optional().describe("Anything else. Scorers see it; adapters do not."),
});
export type Task = z.infer<typeof task>;

export const TASK_KEYS = task.keyof().options;
