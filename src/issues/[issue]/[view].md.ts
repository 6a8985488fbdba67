import { parseArgs } from "node:util";
import { issuePage } from "../../../loaders/issue-page.ts";

const { values } = parseArgs({ options: { issue: { type: "string" }, view: { type: "string" } } });
process.stdout.write(await issuePage(values.issue!, values.view!));
