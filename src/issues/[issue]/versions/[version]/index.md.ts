import { parseArgs } from "node:util";
import { versionPage } from "../../../../../loaders/pages/errata.tsx";
import { readEdition } from "../../../../../loaders/stage.ts";

const { values } = parseArgs({ options: { issue: { type: "string" }, version: { type: "string" } } });
process.stdout.write(versionPage(readEdition(values.issue!), values.version!));
