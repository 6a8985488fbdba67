import { reply } from "../../spec/reply.ts";
import { check, describe } from "../core/problems.ts";
import { type Response, TrialError } from "./adapter.ts";
import type { LineProcess, Message } from "./line-process.ts";

/**
 * Long-lived processes, one for each call in flight. A call then never waits behind another,
 * and ending a process that hangs harms no other trial.
 */
export class ProcessPool {
  readonly #idle: LineProcess[] = [];
  readonly #create: (signal: AbortSignal) => Promise<LineProcess>;
  #asked = 0;

  constructor(create: (signal: AbortSignal) => Promise<LineProcess>) {
    this.#create = create;
  }

  async ask(request: object, signal: AbortSignal): Promise<Message> {
    let worker = this.#idle.pop();
    while (worker && !worker.alive) worker = this.#idle.pop();
    worker ??= await this.#create(signal);
    try {
      return await worker.ask({ id: String(++this.#asked), ...request }, signal);
    } finally {
      this.add(worker);
    }
  }

  add(worker: LineProcess): void {
    if (worker.alive) this.#idle.push(worker);
  }

  async stop(): Promise<void> {
    await Promise.all(this.#idle.splice(0).map((worker) => worker.stop()));
  }
}

/** Checks what a user's program answered. Null stands for absent, as Python's None does. */
export function toResponse({ id: _id, task_id: _task, seed: _seed, error, ...rest }: Message): Response {
  const fields = Object.fromEntries(Object.entries(rest).filter(([, value]) => value !== null));
  if (["number", "boolean"].includes(typeof fields.output)) fields.output = String(fields.output);
  const { value, problems } = check(reply, error ? { output: "", ...fields } : fields);
  if (error) throw new TrialError(typeof error === "string" ? error : JSON.stringify(error), { spent: value });
  if (!value) throw new TrialError(`in the reply, ${problems!.map(describe).join(" ")}`, { retry: false });
  return value;
}
