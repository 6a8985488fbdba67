import { createReadStream } from "node:fs";
import { explained } from "../core/error.ts";
import type { Faults } from "../core/problems.ts";
import { type Row, readJsonLines } from "./json-lines.ts";

/** Streams the records of a file of tasks or recorded outputs. `name` is what messages call it. */
export async function* readRows(path: string, name: string, faults: Faults): AsyncGenerator<Row> {
  try {
    yield* readJsonLines(createReadStream(path), name, faults);
  } catch (error) {
    throw explained(error, name);
  }
}
