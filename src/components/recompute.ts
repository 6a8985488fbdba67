import { sha256 } from "@noble/hashes/sha2.js";
import { bytesToHex } from "@noble/hashes/utils.js";
import { parquetReadObjects } from "hyparquet";
import { differences } from "../../kit/stats/differences.ts";
import { type Design, summarise } from "../../kit/stats/summary.ts";
import type { Summary } from "../../spec/summary.ts";
import type { Trial } from "../../spec/trial.ts";
import { fetchBytes, fetchFile, fetchJson } from "./app.tsx";

export interface Recomputed {
  files: number;
  trials: number;
  summary: Summary;
  problems: string[];
}

/** Checks the published files' hashes, and computes the summary from the very bytes that were checked. */
export async function recompute(design: Design, columns: string[]): Promise<Recomputed> {
  const listing = [...(await (await fetchFile("results/SHA256SUMS")).text()).matchAll(/^(\w{64}) {2}(.+)$/gm)];
  const blank = Object.fromEntries(columns.map((name) => [name, null]));
  const problems: string[] = [];
  const trials: Trial[] = [];
  for (const [, hash, file] of listing) {
    const bytes = await fetchBytes(`results/${file}`);
    // crypto.subtle is absent from a site that is served over plain HTTP.
    if (bytesToHex(sha256(bytes)) !== hash) problems.push(`${file} does not have its published hash`);
    else if (file!.startsWith("trials/")) {
      for (const row of await parquetReadObjects({ file: bytes.buffer })) trials.push({ ...blank, ...row } as Trial);
    }
  }
  const summary = summarise(trials, design);
  problems.push(...differences(await fetchJson("data/summary.json"), summary));
  return { files: listing.length, trials: trials.length, summary, problems };
}
