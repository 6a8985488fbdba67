import { expect, test } from "vitest";
import { lock, merge, publish, readRun, verify } from "../../kit/index.ts";
import { echoTasks, failure, project, specOf } from "../support/project.ts";

const scores = ({ systems, comparisons }) => [
  comparisons,
  systems.map(({ id, trials, composite }) => [id, trials, composite]),
];

async function locked() {
  const systems = ["left", "right"].map((id, i) => ({
    id,
    hardware: id,
    adapter: { type: "module", path: `${i}.mjs` },
  }));
  const p = project({
    "issue.yaml": specOf(null, {
      seeds: [1, 2],
      systems,
      hardware: [{ id: "left" }, { id: "right" }],
      parity: { systems: ["left", "right"] },
    }),
    "tasks.jsonl": echoTasks(10),
    "0.mjs": "export default ({ input }) => input;",
    "1.mjs": 'export default ({ input }) => (input < 4 ? "no" : input);',
  });
  await lock(p.options);
  return p;
}

test("shards merge into the run that one machine makes, which can be published", async () => {
  const p = await locked();
  for (const i of [1, 2, 3]) expect((await p.kit("run", "demo", "--shard", `${i}/3`, "--out", `s${i}`)).code).toBe(0);
  expect(await p.kit("merge", "s1", "s3")).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("shard 2/3 is missing"),
  });
  const merged = await p.kit("merge", "s3", "s1", "s2", "--json");
  expect(merged.stderr).toContain("agree on 60.0% of 10 tasks");
  expect(scores(merged.json())).toEqual(scores((await p.run({ out: "whole" })).summary));
  await publish(p.options);
  expect(await verify(p.options)).toMatchObject({ ok: true });
  for (const shard of ["0/3", "4/3", "1/11", "x"]) expect((await p.kit("run", "demo", "--shard", shard)).code).toBe(2);
});

test("runs of tiers merge; a gap, a conflict and another lock are refused, and leave nothing", async () => {
  const p = await locked();
  for (const tier of ["left", "right"]) await p.run({ hardware: [tier], out: tier });
  await p.run({ tasks: ["t1"], out: "again" });
  p.edit("tasks.jsonl", '"expected":"0"', '"expected":"1"');
  await lock(p.options);
  await p.run({ hardware: ["right"], out: "later" });
  const joined = (...runs) => merge({ runs, out: "all", cwd: p.root });
  expect((await failure(joined("left"))).message).toMatch(/gap of 20 trials, such as "right" on "t0", seed 1/);
  expect((await failure(joined("left", "right", "again"))).message).toMatch(/conflict: .*left and .*again each have/);
  expect((await failure(joined("left", "later"))).message).toMatch(/Only runs of one lock/);
  expect(p.exists("../../all")).toBe(false);
  const { dir, summary } = await joined("left", "right");
  expect([summary.partial, summary.systems.map(({ passed }) => passed)]).toEqual([false, [20, 12]]);
  const { trials, manifest } = await readRun(dir);
  expect(trials.every(({ machine }) => manifest.machines[machine])).toBe(true);
});

test("shards of a sample merge into that sample", async () => {
  const p = await locked();
  for (const i of [1, 2]) await p.run({ sample: 5, shard: `${i}/2`, out: `s${i}` });
  const { summary } = await merge({ runs: ["s1", "s2"], cwd: p.root });
  expect([summary.partial, scores(summary)]).toEqual([true, scores((await p.run({ sample: 5, out: "one" })).summary)]);
});
