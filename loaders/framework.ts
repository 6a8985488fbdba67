/** All that leans on the insides of Observable Framework, whose version is therefore pinned exactly. */
import { copyFile, mkdir, readFile, rm, writeFile } from "node:fs/promises";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { pathToFileURL } from "node:url";
import { build as bundle } from "esbuild";
import { listFiles } from "../kit/core/files.ts";
import { builtFile, KIT_ROOT } from "../kit/core/paths.ts";
import config from "../observablehq.config.ts";

const require = createRequire(import.meta.url);

// Framework asks the registry for the version of each library that a page could use, unless its cache has one.
const IMPLICIT_LIBRARIES = `@observablehq/plot @observablehq/sample-datasets apache-arrow arquero d3 d3-dsv echarts htl
  isoformat leaflet lodash mapbox-gl parquet-wasm react react-dom topojson-client`.split(/\s+/);

/** A fresh source root, so that Framework has no loader output to reuse. */
async function stageSources(root: string): Promise<void> {
  await rm(root, { recursive: true, force: true });
  for (const name of IMPLICIT_LIBRARIES)
    await mkdir(join(root, ".observablehq/cache/_npm", `${name}@0.0.0`), { recursive: true });
  await writeFile(join(root, "package.json"), '{"type": "module"}');
  await copyFile(join(KIT_ROOT, "src/style.css"), join(root, "style.css"));

  const compiled = (await listFiles(builtFile("src"))).filter((file) => file.endsWith(".js"));
  for (const loader of compiled.filter((file) => !file.startsWith("components/"))) {
    await mkdir(dirname(join(root, loader)), { recursive: true });
    await writeFile(join(root, loader), `import ${JSON.stringify(pathToFileURL(builtFile(`src/${loader}`)))};`);
  }
  // A page may import nothing by a bare name, which Framework would look for on the network.
  await bundle({
    entryPoints: compiled.filter((file) => file.endsWith("-view.js")).map((file) => builtFile(`src/${file}`)),
    outdir: join(root, "components"),
    bundle: true,
    splitting: true,
    minify: true,
    format: "esm",
    target: "es2022",
    logLevel: "silent",
  });
  for (const file of ["duckdb-eh.wasm", "duckdb-browser-eh.worker.js"]) {
    await copyFile(require.resolve(`@duckdb/duckdb-wasm/dist/${file}`), join(root, "components", file));
  }
}

/** Builds the pages, and returns their paths. */
export async function runFramework(): Promise<string[]> {
  await rm(config.output, { recursive: true, force: true });
  await stageSources(config.root);
  const inside = (file: string) => import(pathToFileURL(require.resolve(`@observablehq/framework/dist/${file}`)).href);
  const [{ build }, { normalizeConfig }] = await Promise.all([inside("build.js"), inside("config.js")]);
  await build({ config: normalizeConfig(config) });

  const pages = (await listFiles(config.output)).filter((file) => file.endsWith(".html"));
  for (const path of pages.map((page) => join(config.output, page))) {
    // Framework names no language and forbids zooming, and has no setting for either.
    const html = await readFile(path, "utf8");
    await writeFile(path, html.replace("<html>", '<html lang="en">').replace(", maximum-scale=1", ""));
  }
  return pages;
}
