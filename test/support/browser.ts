import { once } from "node:events";
import { existsSync, readFileSync, statSync } from "node:fs";
import { createServer } from "node:http";
import { createRequire } from "node:module";
import { extname, join } from "node:path";
import { gzipSync } from "node:zlib";
import { chromium } from "playwright-core";
import { needs } from "./needs.ts";

export const CHROMIUM = process.env.KIT_CHROMIUM ?? needs("chromium", "chromium-browser", "google-chrome");

const TYPES = { ".html": "text/html", ".js": "text/javascript", ".css": "text/css" };
const AXE = readFileSync(createRequire(import.meta.url).resolve("axe-core/axe.min.js"), "utf8");

/** Serves a built site as a plain file server would, under a sub-path, and opens a browser on it. */
export async function visit(dir) {
  const served = [];
  const server = createServer((request, response) => {
    const path = decodeURIComponent(new URL(request.url, "http://localhost").pathname);
    const file = join(dir, path.replace(/^\/sub\/path\//, ""));
    if (!path.startsWith("/sub/path/") || !existsSync(file) || !statSync(file).isFile())
      return response.writeHead(404).end();
    served.push(file);
    response
      .writeHead(200, { "content-type": TYPES[extname(file)] ?? "application/octet-stream" })
      .end(readFileSync(file));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const base = `http://127.0.0.1:${server.address().port}/sub/path/`;
  const browser = await chromium.launch({ executablePath: CHROMIUM, args: ["--disable-gpu", "--disable-quic"] });
  return {
    base,
    served,
    gzippedBytes: () => served.reduce((total, file) => total + gzipSync(readFileSync(file)).length, 0),
    /** `page.faults` collects console errors, dialogs, failed loads and requests to anywhere else. */
    async open(path, options = {}) {
      served.length = 0;
      const page = await browser.newPage({ viewport: { width: 1440, height: 900 }, ...options });
      const faults = [];
      page.on("console", (message) => message.type() === "error" && faults.push(message.text()));
      page.on("pageerror", (error) => faults.push(error.message));
      page.on("dialog", (dialog) => faults.push(`dialog: ${dialog.message()}`) && dialog.dismiss());
      page.on(
        "request",
        (request) =>
          /^(blob|data):/.test(request.url()) ||
          request.url().startsWith(base) ||
          faults.push(`outside: ${request.url()}`),
      );
      await page.goto(base + path);
      if (options.javaScriptEnabled !== false)
        await page.getByText(/need JavaScript|^Loading…$/).waitFor({ state: "detached" });
      if (options.javaScriptEnabled !== false) await page.getByText(/^Loading…$/).waitFor({ state: "detached" });
      return Object.assign(page, { faults });
    },
    async close() {
      await browser.close();
      server.close();
    },
  };
}

export async function seriousFindings(page) {
  await page.evaluate(AXE);
  const { violations } = await page.evaluate(() => axe.run({ resultTypes: ["violations"] }));
  return violations
    .filter(({ impact }) => ["serious", "critical"].includes(impact))
    .map(({ id, nodes }) => `${id}: ${nodes[0].html}`);
}
