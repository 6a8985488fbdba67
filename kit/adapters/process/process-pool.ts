import { reply } from "../../../spec/reply.ts";
import { check, describe } from "../../core/problems.ts";
import { type Request, type Response, TrialError } from "../adapter.ts";
import { faultOf } from "../transport.ts";
import type { LineProcess, Message } from "./line-process.ts";

/**
 * Long-lived processes, one for each call in flight. A call then never waits behind another,
 * and ending a process that hangs harms no other trial.
 */
export class ProcessPool {
  readonly #idle: LineProcess[] = [];
  readonly #create: (signal: AbortSignal) => Promise<LineProcess>;
  /** By session: a conversation stays with one process. */
  readonly #held = new Map<string, LineProcess>();
  #asked = 0;

  constructor(create: (signal: AbortSignal) => Promise<LineProcess>) {
    this.#create = create;
  }

  async ask(
    request: object,
    signal: AbortSignal,
    { session_id = "", turn = 1, turns = 1 }: Partial<Request> = {},
  ): Promise<Message> {
    let worker = this.#held.get(session_id) ?? this.#idle.pop();
    if (this.#held.delete(session_id) && !worker!.alive)
      throw new Error("the process ended in the middle of the conversation");
    while (worker && !worker.alive) worker = this.#idle.pop();
    worker ??= await this.#create(signal);
    const reply = await worker.ask({ id: String(++this.#asked), ...request }, signal);
    if (turn < turns && !reply.error) this.#held.set(session_id, worker);
    else this.#idle.push(worker);
    return reply;
  }

  async stop(): Promise<void> {
    await Promise.all([...this.#idle.splice(0), ...this.#held.values()].map((worker) => worker.stop()));
  }
}

/** Checks what a user's program answered. Null stands for absent, as Python's None does. */
export function toResponse({
  id: _id,
  task_id: _task,
  seed: _seed,
  session_id: _session,
  error,
  status,
  ...rest
}: Message): Response {
  const fields = Object.fromEntries(Object.entries(rest).filter(([, value]) => value !== null));
  if (["number", "boolean"].includes(typeof fields.output)) fields.output = String(fields.output);
  const { value, problems } = check(reply, error ? { output: "", ...fields } : fields);
  if (error && typeof status === "number" && status >= 400) {
    const fault = faultOf(status, JSON.stringify({ error }));
    // The agent may have made other calls, which were billed, before this one was turned away.
    throw fault instanceof TrialError
      ? new TrialError(fault.message, { ...fault.details, free: false, spent: value })
      : fault;
  }
  if (error) throw new TrialError(typeof error === "string" ? error : JSON.stringify(error), { spent: value });
  if (!value) throw new TrialError(`in the reply, ${problems!.map(describe).join(" ")}`, { retry: false });
  return value;
}
