import { ChartFigure } from "../../kit/charts/parts.tsx";
import { STANDARD_CHARTS } from "../../kit/charts/standard.ts";
import type { Edition } from "../edition.ts";

/** A standard chart, drawn now so that it shows without JavaScript. */
export async function figure(edition: Edition, name: string, subject?: string, group?: string) {
  const { draw, caption, absent } = STANDARD_CHARTS.get(name)!;
  const { drawBoth } = await import("../../kit/charts/svg.ts");
  const drawing = await drawBoth((width) =>
    draw({ ...edition, group, colours: new Map(edition.colours) }, width, subject),
  );
  return <ChartFigure drawing={drawing} caption={subject ? `${subject}: ${caption}` : caption} absent={absent} />;
}
