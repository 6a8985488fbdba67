#!/usr/bin/env node
// Committed, so that npm can link the command before anything is built.
import { existsSync } from "node:fs";

const main = new URL("../../dist/kit/cli/main.js", import.meta.url);
if (existsSync(main)) await import(main.href);
else {
  console.error('almanac-kit is not built yet. Run "npm run build" in its folder.');
  process.exitCode = 2;
}
