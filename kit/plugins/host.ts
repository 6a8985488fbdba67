/**
 * Runs, in a module's process, the scorers and adapters of an issue's own plugins. There they have the issue's
 * pinned packages, and one that hangs can be ended.
 */
import { z } from "zod";
import type { Adapter, AdapterContext, Control, Request, Session } from "../adapters/adapter.ts";
import { importFile } from "../adapters/process/import-file.ts";
import { evidenceIn } from "../scorers/evidence.ts";
import type { Answer, Evidence, Scorer } from "../scorers/scorer.ts";

export interface Listed {
  kind: "scorer" | "adapter";
  type: string;
  /** Its options, as JSON Schema. */
  schema: object;
}

export type PluginRequest =
  | { list: true }
  | {
      scorer: string;
      options: object;
      answer: Answer;
      stored: Record<string, unknown>;
      live: boolean;
      now: Omit<Evidence, "evidence">;
    }
  | { adapter: string; options: object; request: Request; context: Pick<AdapterContext, "dir" | "system" | "seeds"> };

const scorers = new Map<string, Scorer<z.ZodObject, Evidence>>();
const adapters = new Map<string, Adapter>();
let session: Promise<Session> | undefined;

export async function setup({ files }: { files: string[] }): Promise<void> {
  for (const file of files) {
    const found = Object.values(await importFile(file))
      .flat()
      .filter((each) => typeof each?.type === "string" && (each.score ?? each.start));
    if (found.length === 0)
      throw new Error(`${file} exports no scorer and no adapter. Export what defineScorer or defineAdapter returns.`);
    for (const each of found)
      (each.score ? scorers : adapters).set(each.type, { options: z.strictObject({}), ...each });
  }
}

export default async function handle(message: PluginRequest): Promise<object> {
  if ("list" in message) {
    const listed = (kind: Listed["kind"], { type, options }: Adapter | Scorer): Listed => ({
      kind,
      type,
      schema: z.toJSONSchema(options, { io: "input", unrepresentable: "any" }),
    });
    return {
      output: [
        ...[...scorers.values()].map((each) => listed("scorer", each)),
        ...[...adapters.values()].map((each) => listed("adapter", each)),
      ],
    };
  }
  if ("scorer" in message) {
    const { answer, stored, live, now } = message;
    const scorer = scorers.get(message.scorer)!;
    const verdict = await scorer.score(answer, scorer.options.parse(message.options), {
      ...now,
      evidence: evidenceIn(stored, live),
    });
    return { output: verdict, stored };
  }
  const adapter = adapters.get(message.adapter)!;
  session ??= adapter.start(adapter.options.parse(message.options), message.context as AdapterContext);
  return (await session).call(message.request, new AbortController().signal, undefined as unknown as Control);
}
