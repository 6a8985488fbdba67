/** Regular expressions from specs and tasks. */
import { createContext, Script } from "node:vm";
import { z } from "zod";
import { codeOf, messageOf } from "../core/error.ts";

const TIMEOUT_MS = 2000;

export function patternFault(source: string, flags = ""): string | undefined {
  try {
    new RegExp(source, flags);
    return undefined;
  } catch (error) {
    return `is not a JavaScript regular expression (${messageOf(error).split(": ").at(-1)}).`;
  }
}

export const pattern = z
  .string()
  .min(1)
  .superRefine((source, context) => {
    const message = patternFault(source);
    if (message) context.addIssue({ code: "custom", message });
  });

export const flags = z
  .string()
  .regex(/^(?!.*(.).*\1)[imsu]*$/, "takes any of the letters i, m, s and u, once each")
  .default("");

const call = new Script("work()");
let sandbox: { work?: () => unknown } | undefined;

/** Runs synchronous work that could backtrack for ever, and throws when it has had its time. */
export function bounded<T>(work: () => T): T {
  sandbox ??= createContext({});
  sandbox.work = work;
  try {
    return call.runInContext(sandbox, { timeout: TIMEOUT_MS });
  } catch (error) {
    if (codeOf(error) !== "ERR_SCRIPT_EXECUTION_TIMEOUT") throw error;
    throw new Error(`the pattern was still matching after ${TIMEOUT_MS / 1000} s. Remove its nested repetition.`);
  }
}
