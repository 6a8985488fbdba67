import type { z } from "zod";
import type { System } from "../../spec/issue.ts";
import type { Reply } from "../../spec/reply.ts";
import type { Task } from "../../spec/task.ts";
import type { Effects } from "../core/effects.ts";
import type { Extension } from "../core/registry.ts";
import type { Environment } from "../environment/environment.ts";

/** All that a system is told of a trial. It never holds the expected answer. */
export interface Request {
  task_id: string;
  input: Task["input"];
  seed: number;
}

/** A reply, with what the adapter knows better than the runner does. */
export interface Response extends Reply {
  /** Null where the time is unknown. By default, the time that `call` took. */
  latency_ms?: number | null;
  load_ms?: number;
  peak_memory_mb?: number;
  /** Handed to the scorer, and stored. */
  evidence?: unknown;
}

export interface Session {
  /** Must give up soon after `signal` aborts. Throw a TrialError to say more than "try again". */
  call(request: Request, signal: AbortSignal): Promise<Response>;
  stop?(): Promise<void>;
}

export interface AdapterContext {
  /** The folder. */
  dir: string;
  system: System;
  seeds: readonly number[];
  taskIds: { has(id: string): boolean; readonly size: number };
  environment: Environment;
  effects: Effects;
  /** Makes a value once for all the systems of the issue. */
  shared<T>(key: string, make: () => T): T;
}

export interface Adapter<Options extends z.ZodObject = z.ZodObject> extends Extension<Options> {
  /** True where no model runs: outputs are replayed. */
  replays?: boolean;
  /** True where it runs the issue's own code. */
  runsCode?: boolean;
  /** The hash of what it reads that can change a score, besides its options and its `files`. */
  content?(options: z.output<Options>, context: AdapterContext): Promise<string | undefined>;
  /** Throw a KitError, here or in a call, where the system cannot run on this machine. */
  start(options: z.output<Options>, context: AdapterContext): Promise<Session>;
}

export function defineAdapter<Options extends z.ZodObject>(adapter: Adapter<Options>): Adapter<Options> {
  return adapter;
}

export interface TrialErrorDetails {
  /** False where another attempt would fail the same way. */
  retry?: boolean;
  /** What the failed attempt is known to have used. */
  spent?: Partial<Response>;
}

/** An attempt that failed. */
export class TrialError extends Error {
  override name = "TrialError";
  readonly details: TrialErrorDetails;

  constructor(message: string, details: TrialErrorDetails = {}) {
    super(message);
    this.details = details;
  }
}
