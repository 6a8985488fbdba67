import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { listFiles } from "../../kit/core/files.ts";
import { lock, publish, verify } from "../../kit/index.ts";
import { modelServer } from "../support/model-server.ts";
import { echoTasks, failure, project, specOf } from "../support/project.ts";

const issueOf = (adapter, tasks, run, system, env) =>
  project(
    { "issue.yaml": specOf(adapter, { run: { concurrency: 1, ...run } }, system), "tasks.jsonl": echoTasks(tasks) },
    env,
  );

test.each([[{ status: 500 }], [{ status: 429 }], [{ reset: true }], [{ delay: 60_000 }], [{ error: "overloaded" }]])(
  "%j is retried",
  async (fault) => {
    const server = await modelServer(({ count, said }) => (count === 1 ? fault : { text: said }));
    const { trials } = await issueOf(server.adapter(), 1, { timeout_s: 3 }).run();
    expect(trials[0]).toMatchObject({ passed: true, attempts: 2 });
  },
);

test("Retry-After is honoured, and latency is that of the attempt that answered", async () => {
  const server = await modelServer(({ count }) =>
    count === 1 ? { status: 429, headers: { "retry-after": "2" } } : { text: "0" },
  );
  const { trials } = await issueOf(server.adapter(), 1).run();
  expect(server.requests[1].at - server.requests[0].at).toBeGreaterThan(1990);
  expect(trials[0].wall_ms - trials[0].latency_ms).toBeGreaterThan(1990);
});

test("a 400 is not retried", async () => {
  const server = await modelServer(() => ({ status: 400, body: { error: { message: "too long" } } }));
  const { outputs } = await issueOf(server.adapter(), 1).run();
  expect([server.requests.length, outputs[0].error]).toEqual([1, "HTTP 400: too long"]);
});

test("each endpoint has its own concurrency and rate limit", async () => {
  const [slow, paced] = [await modelServer(() => ({ text: "", delay: 100 })), await modelServer()];
  const systems = [
    { id: "slow", adapter: slow.adapter(), concurrency: 3 },
    { id: "paced", adapter: paced.adapter(), requests_per_minute: 300 },
  ];
  await project({
    "issue.yaml": specOf(null, { systems, run: { concurrency: 8 } }),
    "tasks.jsonl": echoTasks(9),
  }).run();
  expect(slow.mostInFlight).toBe(3);
  expect(paced.requests[8].at - paced.requests[1].at).toBeGreaterThan(6 * 200);
});

test.each([
  ["openai", 401, { message: "bad key" }],
  ["openai", 429, { type: "insufficient_quota" }],
  ["anthropic", 429, { details: { error_code: "enforced_spend_limit_reached" } }],
  ["google", 429, { details: [{ violations: [{ quotaId: "GenerateRequestsPerDayPerProject" }] }] }],
  ["google", 400, { details: [{ reason: "API_KEY_INVALID" }] }],
])("%s's %d stops the system at once, unscored and resumable", async (type, status, error) => {
  const server = await modelServer(({ count, said }) => (count === 3 ? { status, body: { error } } : { text: said }));
  const demo = issueOf(server.adapter(type), 5);
  expect([(await failure(demo.run())).exitCode, server.requests.length]).toEqual([3, 3]);
  expect(await demo.run()).toMatchObject({ ran: 3, system: { passed: 5, errors: 0 } });
});

test("an agent's own key is masked, and its 401 stops it", async () => {
  const source = `export default () => { throw Object.assign(new Error("bad " + process.env.SECOND), { status: 401 }); };`;
  const spec = specOf({ type: "module", path: "a.mjs", settings: { api_key_env: "SECOND" } });
  const demo = project({ "issue.yaml": spec, "tasks.jsonl": echoTasks(1), "a.mjs": source }, { SECOND: "sk-second" });
  expect(await demo.kit("run", "demo")).toMatchObject({ code: 3, stderr: expect.stringContaining("bad [redacted]") });
  expect((await demo.kit("run", "demo", "--budget", "1")).stderr).toMatch(/needs max_cost_usd/);
});

test("the health check sends no task, and a key that is echoed reaches no file and no output", async () => {
  const key = "sk-echoed-9f8e7d";
  const echo = (headers) => ({ error: { message: `You sent ${headers.authorization}` } });
  let status = 401;
  const server = await modelServer(
    ({ headers }) => ({ status: 400, body: echo(headers) }),
    ({ headers }) => [status, JSON.stringify(echo(headers))],
  );
  const demo = issueOf(server.adapter("openai", { api_key_env: "ECHOED" }), 2, {}, {}, { ECHOED: key });
  const refused = await demo.kit("run", "demo");
  expect([refused.code, server.requests.length]).toEqual([3, 0]);
  status = 200;
  const done = await demo.kit("run", "demo", "--json");
  const files = (await listFiles(demo.root)).map((file) => readFileSync(join(demo.root, file), "latin1"));
  const everything = [refused.stderr, done.stdout, done.stderr, ...files].join();
  expect([everything.includes("Bearer [redacted]"), everything.includes(key)]).toEqual([true, false]);
});

test("over 10% errors must be rerun or disclosed", async () => {
  let down = true;
  const server = await modelServer(({ said }) => (down && said < 2 ? { status: 503 } : { text: said }));
  const [rerun, disclosed] = [1, 2].map(() => issueOf(server.adapter(), 10, { retries: 0 }));
  for (const demo of [rerun, disclosed]) {
    await lock(demo.options);
    expect((await demo.run()).system.flags).toEqual(["errors"]);
    expect((await failure(publish(demo.options))).message).toMatch(/2 of the 10 trials .* --retry-errors/);
  }
  await publish({ ...disclosed.options, disclose_errors: "An outage." });
  expect(disclosed.json("results/manifest.json").disclosure).toBe("An outage.");
  down = false;
  const { ran, trials, system } = await rerun.run({ retry_errors: true });
  expect([ran, trials[0].attempts, system.errors]).toEqual([2, 2, 0]);
  await publish(rerun.options);
  expect((await verify(rerun.options)).ok).toBe(true);
});

test("a flag wins over the environment, and that over a profile; none breaks the lock", async () => {
  const [spec, profile, variable, flag] = await Promise.all([1, 2, 3, 4].map(() => modelServer()));
  const url = (server) => server.adapter().base_url;
  const env = {};
  const profiles = { far: { concurrency: 2, systems: { sys: { base_url: url(profile) } } } };
  const demo = project({ "issue.yaml": specOf(spec.adapter(), { profiles }), "tasks.jsonl": echoTasks(1) }, env);
  await lock(demo.options);
  await demo.kit("run", "demo", "--out", "a", "--profile", "far");
  env.KIT_BASE_URL_SYS = url(variable);
  await demo.kit("run", "demo", "--out", "b", "--profile", "far");
  await demo.kit("run", "demo", "--out", "c", "--profile", "far", "--base-url", `sys=${url(flag)}?key=hidden`);
  expect([spec, profile, variable, flag].map(({ requests }) => requests.length)).toEqual([0, 1, 1, 1]);
  expect(demo.json("../../c/manifest.json")).toMatchObject({
    locked: true,
    settings: { "run.concurrency": 2, "systems[sys].adapter.base_url": url(flag) },
  });
  expect(demo.read("../../c/manifest.json")).not.toContain("hidden");
});
