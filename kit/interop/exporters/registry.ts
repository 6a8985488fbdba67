import { Registry } from "../../core/registry.ts";
import type { Exporter } from "../exporter.ts";
import { svg, vegaLite } from "./charts.ts";
import { everyEvalEver } from "./every-eval-ever.ts";
import { html } from "./html.tsx";
import { huggingFace } from "./huggingface.ts";
import { junit } from "./junit.ts";
import { markdown } from "./markdown.ts";
import { csv, json, jsonl, leaderboard } from "./rows.ts";

export const exporters = new Registry<Exporter>("exporter", [
  json,
  jsonl,
  csv,
  leaderboard,
  markdown,
  junit,
  html,
  vegaLite,
  svg,
  everyEvalEver,
  huggingFace,
]);

export const ALIASES = new Map([
  ["md", "markdown"],
  ["eee", "every-eval-ever"],
  ["hf", "huggingface"],
]);
