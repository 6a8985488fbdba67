import { z } from "zod";
import { messageOf } from "../../core/error.ts";
import { canonical, isRecord } from "../../core/hash.ts";
import { bounded } from "../pattern.ts";
import { defineScorer } from "../scorer.ts";

const validators = new Map<string, Promise<(value: unknown) => string | undefined>>();

async function compile(schema: Record<string, unknown>) {
  const old = String(schema.$schema).includes("draft-07");
  const Validator = old ? (await import("ajv")).Ajv : (await import("ajv/dist/2020.js")).Ajv2020;
  const ajv = new Validator({ strict: false, validateFormats: false });
  const validate = ajv.compile(schema);
  return (value: unknown) =>
    bounded(() => validate(value)) ? undefined : ajv.errorsText(validate.errors, { dataVar: "$" });
}

function has(value: unknown, [key, ...rest]: string[]): boolean {
  return key === undefined || (isRecord(value) && Object.hasOwn(value, key) && has(value[key], rest));
}

/** Passes where the whole output is JSON, with these keys and this schema. */
export const json = defineScorer({
  type: "json",
  revision: 1,
  options: z.strictObject({
    required: z.array(z.string()).default([]).describe("Keys, with dots between nested ones."),
    schema: z
      .record(z.string(), z.unknown())
      .optional()
      .describe("JSON Schema 2020-12, or draft 7 where $schema says so."),
  }),
  async score({ output }, { required, schema }) {
    let value: unknown;
    try {
      value = JSON.parse(output);
    } catch {
      return { passed: false, failure: "format", reason: "the output is not JSON" };
    }
    const key = canonical(schema ?? null);
    if (schema && !validators.has(key))
      validators.set(
        key,
        compile(schema).catch((error) => Promise.reject(new Error(`in its schema, ${messageOf(error)}`))),
      );
    const missing = required.filter((path) => !has(value, path.split(".")));
    const fault = missing.length > 0 ? `it lacks ${missing.join(", ")}` : (await validators.get(key))?.(value);
    return { passed: !fault, failure: "format", reason: fault ?? "the JSON is as required" };
  },
});
