import { distance } from "fastest-levenshtein";
import { quote } from "../core/text.ts";

export interface Shape {
  keys: readonly string[];
  /** Keys that hold text, even where a file writes a number or a truth value. */
  text: readonly string[];
}

/** Returns a function that takes our keys from a record, by their own names or through `fields`. */
export function fieldPicker(
  shape: Shape,
  fields: Record<string, string | undefined> = {},
  warn: (text: string) => void,
) {
  const columns = shape.keys.map((key) => [key, fields[key] ?? key, shape.text.includes(key)] as const);
  const seen = new Set(columns.map(([, column]) => column));
  return (record: Record<string, unknown>): Record<string, unknown> => {
    const picked: Record<string, unknown> = {};
    for (const [key, column, isText] of columns) {
      const value = Object.hasOwn(record, column) ? record[column] : null;
      if (value !== null) picked[key] = isText && typeof value !== "object" ? String(value) : value;
    }
    for (const column in record) {
      if (seen.has(column)) continue;
      seen.add(column);
      const meant = shape.keys.find(
        (key) => !(key in picked) && key.length > 3 && distance(key, column.toLowerCase()) <= 2,
      );
      if (meant) warn(`the column ${quote(column)} is not read. Did you mean ${quote(meant)}?`);
    }
    return picked;
  };
}
