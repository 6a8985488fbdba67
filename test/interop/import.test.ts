import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { importResults } from "../../kit/index.ts";
import { echoTasks, execute, failure, KIT, project, ROOT, recordedProject } from "../support/project.ts";
import { evalFile, inspectLog, lmEvalFiles, promptfooResults, pythonJson } from "../support/sources.ts";

/** Writes files into a project's root, and imports the first of them. */
function bring(p, format, files, more = {}) {
  p.write(Object.fromEntries(Object.entries(files).map(([name, content]) => [`../../${name}`, content])));
  return importResults({ format, path: Object.keys(files)[0], into: "demo", cwd: p.root, ...more });
}
const by = (summary, key) =>
  Object.fromEntries(summary.systems.map((system) => [system.id, system[key]?.value ?? system[key]]));

test("Inspect logs with unlike epochs make one comparison, with usage, cost and transcripts", async () => {
  const p = project();
  const zipped = evalFile(inspectLog("twice", ["CC", "CI"], { accuracy: 0.75 }));
  const first = await bring(p, "inspect", { "a.eval": zipped });
  expect(first).toMatchObject({ warnings: [], files: { "a.eval": createHash("sha256").update(zipped).digest("hex") } });
  expect(
    (await bring(p, "inspect", { "b.json": pythonJson(inspectLog("once", ["C", "P"], { accuracy: 0.75 })) })).warnings,
  ).toEqual([]);
  const { summary, trials, outputs } = await p.run();
  expect(by(summary, "composite")).toEqual({ twice: 0.75, once: 0.75 });
  expect(by(summary, "trials")).toEqual({ twice: 4, once: 2 });
  expect(trials[0]).toMatchObject({ task_id: "quiz/1", input_tokens: 7, cost_usd: 0.5, latency_ms: 1500 });
  expect(outputs[0].output).toBe("NaN, yes");
  expect(JSON.parse(outputs[0].transcript)).toEqual([
    { role: "assistant", content: "a long text", tool_calls: [{ name: "look", arguments: { at: 1 } }] },
  ]);
  expect(summary.notes[0]).toMatch(/twice were imported from inspect \(a.eval/);
});

test("a wrong headline, an incomplete source and a lacking task are warned of, and reach the summary", async () => {
  const p = project();
  await bring(p, "inspect", { "a.json": pythonJson(inspectLog("full", ["C", "C", "C"])) });
  const cut = inspectLog("cut", ["C", "I"], { accuracy: 0.9, status: "cancelled", total: 3 });
  const { warnings } = await bring(p, "inspect", { "b.json": pythonJson(cut) });
  expect(warnings.join("\n")).toMatch(
    /"cancelled".*\n.*2 of a stated 3.*\n.*states 90.0 for cut, but its trials give 50.0.\n.*"cut": no row for 1 trial/,
  );
  const { summary } = await p.run();
  expect(by(summary, "errors")).toEqual({ full: 0, cut: 1 });
  expect(summary.notes.join()).toContain("states 90.0");
});

test("the same import twice changes nothing, and a clash writes nothing", async () => {
  const p = project();
  const log = inspectLog("m", ["C", "I"]);
  await bring(p, "inspect", { "a.json": pythonJson(log) });
  const state = () => ["issue.yaml", "imported/outputs-m.jsonl", "imported/tasks-quiz.jsonl"].map(p.read);
  const before = state();
  await bring(p, "inspect", { "a.json": pythonJson(log) });
  const other = { "b.json": pythonJson(inspectLog("m", ["I", "I"])) };
  expect((await failure(bring(p, "inspect", other))).message).toMatch(/another result of "m" on "quiz\/1".*--system/);
  log.samples[0].target = "no";
  const reworded = { "c.json": pythonJson(log) };
  expect((await failure(bring(p, "inspect", reworded, { system: "n" }))).message).toMatch(
    /sample 1, epoch 1: .*another task.*--suite/,
  );
  expect(state()).toEqual(before);
  await bring(p, "inspect", other, { system: "n" });
  expect(by((await p.run()).summary, "pass_at_1")).toEqual({ m: 0.5, n: 0 });
});

test("promptfoo: repeats are seeds, a failed assertion is no error, and a cost of 0 is unknown", async () => {
  const p = project();
  await bring(p, "promptfoo", { "r.json": promptfooResults({ a: ["PP", "PF"], b: ["FF", "EP"] }) });
  const { summary, trials } = await p.run();
  expect([by(summary, "pass_at_1"), by(summary, "errors"), by(summary, "cost_usd")]).toEqual([
    { a: 0.75, b: 0.25 },
    { a: 0, b: 1 },
    { a: null, b: null },
  ]);
  expect(trials[1]).toMatchObject({ task_id: "case 0", seed: 2, input_tokens: 6, cached_input_tokens: 4 });
});

test.each([
  [undefined, 0.25],
  ["exact_match,loose", 0.75],
])("lm-eval takes one filter (%s), and says what is missing", async (metric, score) => {
  const p = project();
  const { warnings } = await bring(p, "lm-eval", lmEvalFiles("out", 50), { path: "out", options: { metric } });
  expect(warnings.join()).toContain("incomplete: sums has 4 of a stated 50");
  expect((await p.run()).system).toMatchObject({ id: "tiny", trials: 4, pass_at_1: { value: score } });
});

test("SWE-bench, tau-bench and WorkflowBench", async () => {
  const [swe, tau, flow] = [project(), project(), project()];
  await bring(swe, "swe-bench", {
    "m.json": {
      "a__b-1": { resolved: true, cost: 1, api_calls: 3 },
      "a__b-2": { resolved: false, cost: 2, api_calls: 5 },
    },
  });
  expect((await swe.run()).system).toMatchObject({
    id: "m",
    cost_per_success_usd: { value: 3 },
    steps_per_success: { value: 8 },
  });

  const task = { instruction: "Book it", actions: [] };
  const tries = [
    { reward: 0, info: { error: "crashed" } },
    { reward: 1, info: { task, user_cost: 9 } },
    { reward: 1, info: { task } },
  ];
  await bring(tau, "tau-bench", {
    "agent.json": tries.map((each, trial) => ({ task_id: 0, trial, traj: [], ...each })),
  });
  const { system } = await tau.run();
  expect(system).toMatchObject({ errors: 1, cost_usd: null });
  expect(system.pass_all_k[2].value).toBeCloseTo(1 / 3, 9);

  const results = [
    { case_id: "a", passed: true, overall_score: 0.8 },
    { case_id: "b", passed: false, overall_score: 0.4 },
  ];
  const { warnings } = await bring(flow, "workflowbench", {
    "run.json": { adapter_name: "echo", cases_total: 2, cases_passed: 1, results },
  });
  expect(warnings).toEqual([]);
  expect((await flow.run()).system).toMatchObject({ composite: { value: 0.6 }, pass_at_1: { value: 0.5 } });
});

test("a table with a mapping joins a draft that an editor wrote, and keeps its comments and its scorer", async () => {
  const p = recordedProject(echoTasks(2), [
    { task_id: "t0", output: "0" },
    { task_id: "t1", output: "1" },
  ]);
  p.edit("issue.yaml", "suites:", "# mine\nsuites:");
  const files = { "t.csv": "Nr;Model;Said;Price\nt0;new;0;0,25\nt1;new;7;0,5\n" };
  const fields = { task_id: "Nr", system: "Model", output: "Said", cost_usd: "Price" };
  const typo = await failure(bring(p, "table", files, { options: { fields: { ...fields, output: "Sayd" } } }));
  expect(typo.message).toContain('no row has the column "Sayd"');
  await bring(p, "table", files, { options: { fields } });
  const { summary } = await p.run();
  expect([by(summary, "pass_at_1"), by(summary, "cost_usd").new]).toEqual([{ sys: 1, new: 0.5 }, 0.75]);
  expect(p.read("issue.yaml")).toContain("# mine");
});

test.each([
  ["inspect", "{", /x.json: .*\nCheck that this is an Inspect log/],
  ["promptfoo", "{}", /x.json: results is missing.*\nCheck that/],
  ["tau-bench", '[{"task_id":1,"reward":7,"info":{}}]', /result 1: score/],
  ["table", '[{"task_id":"a","score":70}]', /x.json.*score/],
  ["swe-bench", "{}", /holds no trials/],
  ["inspekt", "{}", /Did you mean "inspect"/],
])("%s refuses %s, and leaves no draft", async (format, text, message) => {
  const p = project();
  expect(await failure(bring(p, format, { "x.json": text }))).toMatchObject({
    exitCode: 2,
    message: expect.stringMatching(message),
  });
  expect(p.exists("issue.yaml")).toBe(false);
});

test("the manual's commands for newcomers from other tools end in a published issue that replays", async () => {
  const p = project({
    "../../results.json": promptfooResults({ a: ["PP", "PF"], b: ["FF", "PP"] }),
    "../../logs/run.eval": evalFile(inspectLog("m", ["C"])),
    ...lmEvalFiles("../../output"),
  });
  const commands = /```sh\n(.*?)```/s.exec(readFileSync(join(ROOT, "docs/other-tools.md"), "utf8"))[1];
  const script = `kit() { "${process.execPath}" "${KIT}" "$@"; }\n${commands}`;
  expect(await execute("bash", ["-ec", script], { cwd: p.root })).toMatchObject({ code: 0 });
  expect((await p.kit("reproduce", "mine", "--json")).json()).toMatchObject({
    verdict: "replayed",
    summary: { notes: [expect.stringContaining("imported")] },
  });
  expect((await p.kit("import", "promptfoo", "results.json", "--into", "mine")).stderr).toContain("is published");
});

test("a table that its tasks' scorer cannot score is refused whole, and unread columns are named", async () => {
  const p = project();
  expect((await failure(bring(p, "table", { "a.csv": "task_id,output\n1,a\n" }))).message).toMatch(
    /a.csv:2: the task "1" .*--fields/,
  );
  expect(p.exists("issue.yaml")).toBe(false);
  const { warnings } = await bring(p, "table", { "a.csv": "task_id,output,expected,verdict\n1,a,a,TRUE\n" });
  expect(warnings.join()).toMatch(/not read: verdict.*scored by exact/);
  expect((await failure(bring(p, "table", { "b.csv": "task_id,passed\n1,true\n" }))).message).toContain(
    "has scores and no outputs",
  );
  expect((await bring(p, "table", { "c.csv": "task_id,output,passed\n1,b,true\n" })).warnings.join()).toContain(
    "own scores are not used",
  );
});
