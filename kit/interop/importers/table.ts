import { z } from "zod";
import { fieldMap } from "../../../spec/common.ts";
import { carriedColumns } from "../../../spec/reply.ts";
import { RECORDED_KEYS, RECORDED_SHAPE } from "../../adapters/recording.ts";
import { isRecord } from "../../core/hash.ts";
import { shown } from "../../core/paths.ts";
import { Faults } from "../../core/problems.ts";
import { quote } from "../../core/text.ts";
import { fieldPicker, hintsFor, type Shape } from "../../tasks/fields.ts";
import { readRows } from "../../tasks/rows.ts";
import { defineImporter, type FoundTask, type FoundTrial, type Outline } from "../importer.ts";
import { shaped, stemOf } from "../source.ts";

const LABELS = ["suite", "axis", "cluster", "difficulty", "provenance"] as const;
const TASK_COLUMNS = ["input", "expected", "tags", ...LABELS] as const;
const KEYS = [...RECORDED_KEYS, ...TASK_COLUMNS];
const SHAPE: Shape = {
  ...RECORDED_SHAPE,
  keys: KEYS,
  text: [...RECORDED_SHAPE.text, "input", "expected", ...LABELS],
  labels: [...RECORDED_SHAPE.labels!, ...LABELS],
  lists: ["tags"],
  messages: ["input"],
};

type Raw = Record<string, unknown>;

/** What a row of the kit's own export holds beyond a recorded row. */
function carriedFrom(row: Raw, place: string, ranking: boolean): Partial<FoundTrial> {
  const carried = shaped(row, carriedColumns.strip(), place, 'what "kit export --format jsonl" writes');
  // A ranking's column holds gains, which are worked out again from the output.
  if (ranking) delete carried.prediction;
  const priced = row.cost_basis === "tokens" || row.cost_basis === "estimate";
  return { carried, ...(priced && { cost_usd: undefined }) };
}

export const table = defineImporter({
  type: "table",
  options: z.strictObject({ fields: fieldMap(KEYS).optional(), scorer: z.string().optional() }),
  async read(path, { fields = {}, scorer }, intake) {
    const faults = new Faults();
    const pick = fieldPicker(SHAPE, fields, (text) => intake.caveat(`${shown(path)}: ${text}`));
    const unseen = new Set(Object.keys(fields));
    let outline: Outline | undefined;
    let scores = false;
    for await (const { value, place, name } of readRows(path, shown(path), faults, hintsFor(SHAPE, fields))) {
      if (!isRecord(value)) {
        faults.add(place, `a row must be an object, not ${quote(value)}.`);
        continue;
      }
      const exported = "task_sha" in value && "cost_basis" in value;
      if (exported && isRecord(value.issue)) outline ??= value.issue;
      const row = pick(value, (text) => faults.add(place, text));
      for (const key of unseen) if (key in row) unseen.delete(key);
      const {
        task_id = name ?? value.id,
        suite = stemOf(path),
        input,
        expected,
        tags,
        axis,
        cluster,
        difficulty,
        provenance,
        ...trial
      } = row;
      if (task_id === undefined) {
        faults.add(
          place,
          `task_id is missing. Name its column with --fields task_id=COLUMN: this row has ${Object.keys(value).join(", ")}.`,
        );
        continue;
      }
      if (typeof trial.score === "boolean") trial.score = Number(trial.score);
      scores ||= (trial.score ?? trial.passed) !== undefined;
      const ranking = outline?.suites?.some(({ id, metrics }) => id === suite && metrics?.type === "ranking") ?? false;
      // The intake checks these against their schemas.
      const task = {
        id: String(task_id),
        suite,
        input,
        expected,
        tags,
        axis,
        cluster,
        difficulty,
        provenance,
      } as FoundTask;
      intake.trial(place, task, { system: stemOf(path), ...trial, ...(outline && carriedFrom(value, place, ranking)) });
      if (exported && !outline) {
        intake.caveat("The export's first row is missing, or it is not JSON Lines, so its axes weigh the same.");
      }
    }
    for (const key of unseen)
      faults.add(shown(path), `no row has the column ${quote(fields[key as never])}. Check --fields.`);
    faults.throwIfAny();
    intake.outline({ ...outline, scorer: { type: scorer ?? (scores ? "recorded" : "exact") } });
  },
});
