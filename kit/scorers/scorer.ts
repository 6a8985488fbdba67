import type { z } from "zod";
import type { Task } from "../../spec/task.ts";
import type { Extension } from "../core/registry.ts";

/** What a scorer is shown of one trial. */
export interface Answer {
  task: Task;
  output: string;
  data?: unknown;
  transcript?: unknown[];
  /** What was stored with the output: a recorded score, or this scorer's evidence when the trial is verified. */
  evidence?: unknown;
}

export interface Verdict {
  /** Null where the trial cannot be scored yet, through no fault of the system's. */
  passed: boolean | null;
  /** From 0 to 1. By default 1 for a pass and 0 otherwise. */
  score?: number;
  reason: string;
  /** The kind of failure. By default `wrong_answer`. */
  failure?: string;
  /** Whatever the verdict rests on besides the task and the output. */
  evidence?: unknown;
}

export interface Scorer<Options extends z.ZodObject = z.ZodObject> extends Extension<Options> {
  /** Raised whenever the same output could get another score. Locks record it. */
  revision: number;
  /** Says what is wrong with a task that this scorer could not score, before any system runs. */
  checkTask?(task: Task, options: z.output<Options>): string | undefined;
  score(answer: Answer, options: z.output<Options>): Verdict | Promise<Verdict>;
}

export function defineScorer<Options extends z.ZodObject>(scorer: Scorer<Options>): Scorer<Options> {
  return scorer;
}
