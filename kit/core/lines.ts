import { KitError } from "./error.ts";

const MOST_LINE_BYTES = 64 * 2 ** 20;

export interface Line {
  bytes: Buffer;
  /** False for a last line with no line feed. */
  ended: boolean;
}

/** Splits bytes at line feeds alone: readline would also split at a U+2028 inside a JSON string. */
export class LineSplitter {
  #pieces: Buffer[] = [];
  #size = 0;

  *push(chunk: Buffer): Generator<Buffer> {
    let start = 0;
    for (let end = chunk.indexOf(10); end >= 0; end = chunk.indexOf(10, start)) {
      const tail = chunk.subarray(start, end);
      start = end + 1;
      yield this.#size > 0 ? Buffer.concat([this.rest(), tail]) : tail;
    }
    if (start < chunk.length) this.#pieces.push(chunk.subarray(start));
    this.#size += chunk.length - start;
    if (this.#size > MOST_LINE_BYTES) throw new KitError("a line is longer than the limit of 64 MiB.");
  }

  /** Takes what has come since the last line feed. */
  rest(): Buffer {
    const rest = Buffer.concat(this.#pieces);
    this.#pieces = [];
    this.#size = 0;
    return rest;
  }
}

export async function* splitLines(chunks: AsyncIterable<Buffer>): AsyncGenerator<Line> {
  const splitter = new LineSplitter();
  for await (const chunk of chunks) for (const bytes of splitter.push(chunk)) yield { bytes, ended: true };
  const bytes = splitter.rest();
  if (bytes.length > 0) yield { bytes, ended: false };
}
