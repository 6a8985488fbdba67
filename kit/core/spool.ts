import { closeSync, mkdtempSync, openSync, readSync, rmSync, writeSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { explained } from "./error.ts";

const MOST_IN_MEMORY = 8 * 2 ** 20;

const unused = new FinalizationRegistry(closeSync);

/** Reads one JSON value from a known place in a file. */
export function readJsonAt<T>(fd: number, offset: number, length: number): T {
  const bytes = Buffer.allocUnsafe(length);
  readSync(fd, bytes, 0, length, offset);
  return JSON.parse(bytes.toString());
}

/** Writes all of `bytes`, where one call to write may take only a part. */
export function writeFully(fd: number, bytes: Buffer): void {
  for (let done = 0; done < bytes.length; ) done += writeSync(fd, bytes, done);
}

/** A list of JSON values that moves to a nameless temporary file as it grows, so that memory stays flat. */
export class Spool<T> {
  #fd: number | undefined;
  #ends: number[] = [];
  #held: string[] = [];
  #heldSize = 0;

  /** Returns the value's index. */
  add(value: T): number {
    const text = JSON.stringify(value);
    const index = this.#ends.length + this.#held.push(text) - 1;
    this.#heldSize += text.length;
    if (this.#heldSize > MOST_IN_MEMORY) this.#spill();
    return index;
  }

  *[Symbol.iterator](): Generator<T> {
    for (let index = 0; index < this.#ends.length + this.#held.length; index++) yield this.get(index);
  }

  get(index: number): T {
    if (index >= this.#ends.length) return JSON.parse(this.#held[index - this.#ends.length]!);
    const start = this.#ends[index - 1] ?? 0;
    return readJsonAt(this.#fd!, start, this.#ends[index]! - start);
  }

  #spill(): void {
    try {
      if (this.#fd === undefined) {
        const dir = mkdtempSync(join(tmpdir(), "kit-"));
        this.#fd = openSync(join(dir, "spool"), "w+");
        rmSync(dir, { recursive: true, force: true });
        unused.register(this, this.#fd);
      }
      writeFully(this.#fd, Buffer.from(this.#held.join("")));
    } catch (error) {
      throw explained(error, tmpdir());
    }
    for (const text of this.#held) this.#ends.push((this.#ends.at(-1) ?? 0) + Buffer.byteLength(text));
    this.#held = [];
    this.#heldSize = 0;
  }
}
