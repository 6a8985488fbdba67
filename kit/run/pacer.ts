import { setTimeout as sleep } from "node:timers/promises";

/** Spaces out the requests to one endpoint. */
export interface Pacer {
  /** Returns nothing where the request may go at once. */
  turn(stop: AbortSignal): Promise<void> | undefined;
  /** Holds back every request, as a Retry-After asks. */
  pause(ms: number): void;
}

export function createPacer(perMinute = Infinity): Pacer {
  let next = 0;
  const turn = (stop: AbortSignal): Promise<void> | undefined => {
    const now = performance.now();
    if (now < next) return sleep(next - now, undefined, { signal: stop }).then(() => turn(stop));
    next = now + 60_000 / perMinute;
    return undefined;
  };
  return {
    turn,
    pause(ms) {
      next = Math.max(next, performance.now() + ms);
    },
  };
}
