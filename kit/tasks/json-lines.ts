import { isUtf8 } from "node:buffer";
import { KitError, messageOf } from "../core/error.ts";
import { splitLines } from "../core/lines.ts";
import type { Faults } from "../core/problems.ts";

/** One record of a file, and where to find it. */
export interface Row {
  value: unknown;
  place: string;
}

/** JSON.parse, except that a number which a double cannot hold comes back as its text. */
async function parseExactly(text: string): Promise<unknown> {
  const value = JSON.parse(text);
  if (!/[:,[]\s*-?(?:\d{16}|[\d.]{21})/.test(text)) return value;
  const { parse, isSafeNumber } = await import("lossless-json");
  return parse(text, null, (number) => (isSafeNumber(number) ? Number(number) : number));
}

export async function* readJsonLines(chunks: AsyncIterable<Buffer>, name: string, faults: Faults): AsyncGenerator<Row> {
  let number = 0;
  for await (const { bytes } of splitLines(chunks)) {
    const place = `${name}:${++number}`;
    if (!isUtf8(bytes)) throw new KitError(`${place}: this is not UTF-8 text. Save the file as UTF-8.`);
    const text = bytes.toString().trim();
    if (text === "") continue;
    let value: unknown;
    try {
      value = await parseExactly(text);
    } catch (error) {
      faults.add(place, `this is not JSON (${messageOf(error)}). Each line must hold one whole object.`);
      continue;
    }
    yield { value, place };
  }
}
