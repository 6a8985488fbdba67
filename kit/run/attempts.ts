import { setTimeout as sleep } from "node:timers/promises";
import type { Spec } from "../../spec/issue.ts";
import { type Request, type Response, type Session, TrialError } from "../adapters/adapter.ts";
import { KitError, messageOf } from "../core/error.ts";

/** How a trial's attempts ended: with a response, or with the last attempt's error. */
export interface Attempts {
  count: number;
  response?: Response;
  error?: { kind: "error" | "timeout"; message: string };
  /** What the failed attempts are known to have used. */
  wasted: Partial<Response>[];
}

class Timeout extends Error {}

async function attempt(session: Session, request: Request, seconds: number, stop: AbortSignal): Promise<Response> {
  const controller = new AbortController();
  let giveUp = () => {};
  // An adapter has a moment to wind up and say why; one that ignores its signal is left behind.
  const abandoned = new Promise<never>((_, reject) => {
    giveUp = () => {
      controller.abort();
      setImmediate(() => reject(new Error("no reply")));
    };
  });
  const timer = setTimeout(giveUp, seconds * 1000);
  stop.addEventListener("abort", giveUp);
  const started = performance.now();
  try {
    const response = await Promise.race([session.call(request, controller.signal), abandoned]);
    if (response.latency_ms === undefined) response.latency_ms = performance.now() - started;
    return response;
  } catch (error) {
    throw controller.signal.aborted ? new Timeout(`timed out after ${seconds} s: ${messageOf(error)}`) : error;
  } finally {
    clearTimeout(timer);
    stop.removeEventListener("abort", giveUp);
  }
}

/** Calls a system until it answers or its retries are spent. Throws where it is stopped, or cannot run at all. */
export async function callWithRetries(
  session: Session,
  request: Request,
  { retries, timeout_s }: Pick<Spec["run"], "retries" | "timeout_s">,
  stop: AbortSignal,
): Promise<Attempts> {
  const wasted: Attempts["wasted"] = [];
  for (let count = 1; ; count++) {
    stop.throwIfAborted();
    try {
      return { count, response: await attempt(session, request, timeout_s, stop), wasted };
    } catch (error) {
      stop.throwIfAborted();
      if (error instanceof KitError) throw error;
      const { retry = true, spent } = error instanceof TrialError ? error.details : {};
      if (spent) wasted.push(spent);
      if (!retry || count > retries) {
        return {
          count,
          error: { kind: error instanceof Timeout ? "timeout" : "error", message: messageOf(error) },
          wasted,
        };
      }
      await sleep(Math.min(8000, 50 * 2 ** count) * (1 - Math.random() / 4), undefined, { signal: stop });
    }
  }
}
