// "kit site build" hands this to Observable Framework, on a fresh copy of src/.
import { join } from "node:path";
import { dynamicPaths } from "./loaders/routes.ts";
import { job } from "./loaders/stage.ts";

// Nothing leaves the site, not even from SQL: DuckDB's worker starts from a blob, and so inherits this policy.
const POLICY = [
  "default-src 'self'",
  "script-src 'self' 'unsafe-inline' 'wasm-unsafe-eval'",
  "style-src 'self' 'unsafe-inline'",
  "img-src 'self' data:",
  "worker-src blob:",
  "connect-src 'self' blob: data:",
].join("; ");

const ICON =
  "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 16 16' fill='%232f7fb8'><path d='M0 7h16v2H0z'/><circle cx='8' cy='8' r='4'/></svg>";

export default {
  root: join(job.stage, "src"),
  output: join(job.stage, "out"),
  style: "style.css",
  globalStylesheets: [],
  head: ({ path }: { path: string }) => `<meta http-equiv="Content-Security-Policy" content="${POLICY}">
<link rel="icon external" href="data:image/svg+xml,${ICON}">
<link rel="alternate external" type="application/atom+xml" href="${"../".repeat(path.split("/").length - 2)}feed.xml">`,
  pages: [],
  sidebar: false,
  toc: false,
  pager: false,
  footer: null,
  preserveExtension: true,
  interpreters: { ".js": [process.execPath] },
  dynamicPaths,
};
