import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { csvParse } from "d3-dsv";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { buildSite } from "../../kit/index.ts";
import { CHROMIUM, seriousFindings, visit } from "../support/browser.ts";
import { execute, KIT, project } from "../support/project.ts";
import { addIssue, crowdedIssue, HOSTILE, hostileIssue } from "../support/sites.ts";

const VIEWS = ["index", "weights", "axes", "cost", "hardware", "head-to-head", "tasks", "sql", "methodology", "errata"];
const PAGES = [
  "index.html",
  "charter.html",
  ...["hostile", "crowded"].flatMap((name) => VIEWS.map((view) => `issues/${name}/${view}.html`)),
];

describe.skipIf(!CHROMIUM)("the site in a browser", () => {
  let demo;
  let built;
  let site;
  beforeAll(async () => {
    demo = project();
    await addIssue(demo, "hostile", hostileIssue);
    await addIssue(demo, "crowded", crowdedIssue(30, 60));
    built = await buildSite({ cwd: demo.root });
    site = await visit(built.dir);
  });
  afterAll(() => site?.close());

  /** Runs a command that a page shows, as a reader who pasted it would. */
  const paste = (command) =>
    execute("sh", ["-c", `${command.replace("npx kit", `node ${KIT}`)} --json`], { cwd: demo.root });
  const column = (page, selector) => page.locator(`#app tbody ${selector}`).allTextContents();

  test.each(PAGES)("%s loads cleanly, fits a phone and is accessible", async (path) => {
    const dark = path.includes("crowded");
    const page = await site.open(path, { colorScheme: dark ? "dark" : "light" });
    expect(await seriousFindings(page)).toEqual([]);
    await page.setViewportSize({ width: 375, height: 700 });
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(375);
    if (path.includes("hostile")) expect(await page.locator("main").textContent()).toContain(HOSTILE);
    expect(await page.locator("main script, .observablehq--error").count()).toBe(0);
    expect(page.faults).toEqual([]);
    await page.close();
  });

  test("the report is small, and reads without JavaScript", async () => {
    await site.open("issues/crowded/index.html");
    expect(site.gzippedBytes()).toBeLessThan(300_000);
    const page = await site.open("issues/hostile/index.html", { javaScriptEnabled: false });
    expect(await page.title()).toContain(HOSTILE);
    expect(await page.locator(".lead").textContent()).toContain("Other scores 50.0.");
    expect(await page.locator(".ranking .score").allTextContents()).toEqual(["75.0", "50.0"]);
    expect(await page.locator(".ranking").textContent()).toMatch(/no significant difference.*unknown/);
    expect(await page.locator(".chart .wide svg").first().textContent()).toContain("<script>");
    expect(await page.getByText("there is no cost chart").isVisible()).toBe(true);
  });

  test("a slider gives the digits of kit show, and its address brings them back", async () => {
    const page = await site.open("issues/crowded/weights.html");
    const published = await column(page, ".score");
    await page.getByRole("slider", { name: "reading" }).press("End");
    await page.getByText("This is not the published ranking").waitFor();
    await page.locator("table.reweighted").waitFor();
    const { systems, reweighted } = (await paste(await page.locator("pre").textContent())).json();
    const points = (rate) => (rate * 100).toFixed(1);
    expect([reweighted, await column(page, ".score")]).toEqual([
      true,
      systems.map(({ composite }) => points(composite.value)),
    ]);
    expect(await column(page, ".score + small")).toEqual(
      systems.map(({ composite: { low, high } }) => `${points(low)} to ${points(high)}`),
    );
    expect(await column(page, ".rank")).toEqual(systems.map(({ rank }) => `${rank}`));

    // System s takes from 40 to 120 ms times s + 1.
    await page.getByLabel("p95 latency").fill("125");
    await page.waitForURL(/w\.reading=100&p95=125/);
    await page.reload();
    await page.locator("table.reweighted").waitFor();
    expect(await page.locator(".verdict").textContent()).toContain("instruct-2026-01-0,");
    await page.getByRole("button", { name: "Back to the published weights" }).click();
    expect(await column(page, ".score")).toEqual(published);
    expect(page.faults).toEqual([]);
  });

  test("a score opens onto its trials and the command that reruns them", async () => {
    const page = await site.open("issues/hostile/axes.html");
    await page.locator(".heat td a").first().click();
    await page.getByRole("heading", { name: "2 tasks" }).waitFor();
    const { verdict, summary } = (await paste(await page.locator("pre").first().textContent())).json();
    expect([verdict, summary.systems.map(({ id, trials }) => [id, trials])]).toEqual(["replayed", [[HOSTILE, 2]]]);

    await page.getByLabel("Axis").selectOption("");
    await page.getByLabel("Outcome").selectOption("wrong_answer");
    await page.locator(".trial").waitFor();
    expect(await page.locator(".trial .text").textContent()).toBe(HOSTILE);
    expect(page.faults).toEqual([]);
  });

  test("long text loads only when it is asked for, and can be searched", async () => {
    const page = await site.open("issues/crowded/tasks.html?q=question+17");
    await page.getByRole("heading", { name: "1 task" }).waitFor();
    const other = await site.open("issues/crowded/tasks.html?q=says");
    await other.getByRole("heading", { name: "0 tasks" }).waitFor();
    expect(site.served.filter((file) => file.includes("/text/"))).toEqual([]);
    await other.getByLabel("Also long inputs and outputs").check();
    await other.getByRole("heading", { name: "60 tasks" }).waitFor();
  });

  test("head to head names the tasks on which two systems differ", async () => {
    const page = await site.open("issues/hostile/head-to-head.html");
    expect(await page.locator(".verdict").textContent()).toContain("ahead by 25.0 points on 4 shared tasks");
    expect(await page.locator(".task > summary small").allTextContents()).toEqual([`${HOSTILE}1`]);
  });

  test("a reader's rates reprice a system", async () => {
    const page = await site.open("issues/crowded/cost.html");
    await page.getByLabel("Input rate of made-up-2", { exact: true }).fill("1000");
    await page.getByText("These are not the published costs").waitFor();
    await page.locator(".chart .wide svg").waitFor();
    // 120 trials, each of 1,000 tokens at $1,000 and 100 at $10 a million.
    expect(await page.getByRole("region", { name: "Cost by system" }).textContent()).toContain("$120.12");
    expect(page.faults).toEqual([]);
  });

  test("SQL loads DuckDB when asked, keeps text as text, and reaches no other origin", async () => {
    const page = await site.open("issues/hostile/sql.html");
    expect(site.served.filter((file) => file.includes("duckdb-eh"))).toEqual([]);
    const run = async (sql) => {
      await page.getByLabel("SQL query").fill(sql);
      await page.getByRole("button", { name: "Run", exact: true }).click();
    };
    for (const example of await page.locator(".chip").all()) {
      await example.click();
      await page.locator("table.result").waitFor();
    }
    await run("SELECT output, count(*) AS n FROM outputs GROUP BY 1 ORDER BY 1");
    await page.getByRole("cell", { name: "yes" }).waitFor();
    expect(await column(page, "td")).toEqual([HOSTILE, "3", "yes", "5"]);
    const [download] = await Promise.all([
      page.waitForEvent("download"),
      page.getByRole("button", { name: "Download CSV" }).click(),
    ]);
    expect(csvParse(readFileSync(await download.path(), "utf8").slice(1))[0]).toEqual({
      output: `'${HOSTILE}`,
      n: "3",
    });
    expect(page.faults).toEqual([]);

    // The same server under another name is another origin.
    site.served.length = 0;
    await run(
      `SELECT * FROM read_csv_auto('${site.base.replace("127.0.0.1", "localhost")}issues/hostile/data/leaderboard.csv')`,
    );
    await page.getByRole("alert").waitFor();
    expect(site.served).toEqual([]);
  });

  test("the browser recomputes the table, and notices a changed file", async () => {
    const page = await site.open("issues/crowded/sql.html");
    await page.getByRole("button", { name: "Recompute" }).click();
    await page.getByText("3,600 trials give the published table").waitFor();
    writeFileSync(join(built.dir, "issues/crowded/results/manifest.json"), "{}");
    await page.getByRole("button", { name: "Recompute" }).click();
    expect(await page.getByRole("alert").textContent()).toContain("manifest.json does not have its published hash");
  });

  test("the feed is Atom, newest first, and downloads are safe in a spreadsheet", async () => {
    const page = await site.open("index.html");
    const feed = readFileSync(join(built.dir, "feed.xml"), "utf8");
    const titles = await page.evaluate(
      (xml) =>
        [...new DOMParser().parseFromString(xml, "text/xml").querySelectorAll("entry > title, parsererror")].map(
          (node) => node.textContent,
        ),
      feed,
    );
    expect(titles).toEqual(["Made-up systems, for testing the site", HOSTILE]);
    for (const name of ["leaderboard.csv", "trials.csv"]) {
      expect(csvParse(readFileSync(join(built.dir, "issues/hostile/data", name), "utf8").slice(1))[0].system).toBe(
        `'${HOSTILE}`,
      );
    }
  });
});
