import { expect, test } from "vitest";
import { check } from "../../kit/index.ts";
import { echoTasks, failure, project, recordedProject } from "../support/project.ts";

const problemsOf = async (yaml) =>
  (await project({ "issue.yaml": yaml, "tasks.jsonl": echoTasks(1) }).kit("check", "demo")).stderr;

test("every fault is reported at once, with its line and column", async () => {
  const yaml = `titel: Typo
seeds: [1, one]
suites:
  - id: s
    path: nowhere.jsonl
    scorer: {type: numerik}
systems:
  - id: a
    adapter: {type: module, pth: x.js}
    hardware: cpus
  - id: a
`;
  expect(await problemsOf(yaml)).toBe(`error: 9 problems:
  issues/demo/issue.yaml:1:1: titel is not a known key. Did you mean "title"?
  issues/demo/issue.yaml:2:12: seeds[1] must be a number, not "one".
  issues/demo/issue.yaml:5:11: suites[0].path "nowhere.jsonl" does not exist. Paths are relative to the issue's folder.
  issues/demo/issue.yaml:6:20: suites[0].scorer.type "numerik" is not a known scorer. Did you mean "numeric"?
  issues/demo/issue.yaml:9:14: systems[0].adapter.path is missing. Add it.
  issues/demo/issue.yaml:9:29: systems[0].adapter.pth is not a known key. Did you mean "path"?
  issues/demo/issue.yaml:10:15: systems[0].hardware "cpus" is not a built-in tier, nor listed under "hardware". Did you mean "cpu"?
  issues/demo/issue.yaml:11:5: systems[1].adapter is missing. Add it.
  issues/demo/issue.yaml:11:9: systems[1].id "a" is used twice. Rename one.
`);
});

test.each([
  ["title: a\ntitle: b\n", /issue\.yaml:2:1: Map keys must be unique/],
  ["", /issue\.yaml:1:1: expected keys/],
  ["suites: &a [*a]\n", /issue\.yaml: .*circular/],
  ["format: 2\n", /issue\.yaml:1:9: format must be 1; a later format needs a later almanac-kit/],
])("%j gets a message and no stack trace", async (yaml, message) => {
  const stderr = await problemsOf(yaml);
  expect(stderr).toMatch(message);
  expect(stderr).not.toMatch(/\n\s+at /);
});

test("a draft has one seed and an axis for each value of the tasks' axis", async () => {
  const tasks = echoTasks(3).map((task, i) => ({ ...task, axis: ["b", "a", undefined][i] }));
  const { options } = recordedProject(tasks, [{ task_id: "t0" }]);
  expect(await check(options)).toMatchObject({ seeds: 1, locked: false, axes: { a: 1, b: 1, suite: 1 } });
});

test("an axis without tasks is an error", async () => {
  const { options } = recordedProject([{ ...echoTasks(1)[0], axis: "a" }], [], { axes: [{ id: "a" }, { id: "b" }] });
  expect((await failure(check(options))).message).toMatch(/axes\[1\]\.id "b" has no tasks/);
});
