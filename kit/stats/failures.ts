import type { Trial } from "../../spec/trial.ts";

/** Whether the system gave no answer at all, even after its retries. */
export function erred({ failure }: Pick<Trial, "failure">): boolean {
  return failure === "error" || failure === "timeout";
}
