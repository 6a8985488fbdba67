import { Registry } from "../../core/registry.ts";
import type { Importer } from "../importer.ts";
import { inspect } from "./inspect.ts";
import { lmEval } from "./lm-eval.ts";
import { promptfoo } from "./promptfoo.ts";
import { sweBench } from "./swe-bench.ts";
import { table } from "./table.ts";
import { tauBench } from "./tau-bench.ts";
import { workflowBench } from "./workflowbench.ts";

export const importers = new Registry<Importer>("importer", [
  inspect,
  promptfoo,
  lmEval,
  sweBench,
  tauBench,
  workflowBench,
  table,
  { ...table, type: "jsonl" },
]);
