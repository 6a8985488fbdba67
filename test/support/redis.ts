import { once } from "node:events";
import { createServer } from "node:net";
import { onTestFinished } from "vitest";
import { needs } from "./needs.ts";
import { execute, scratch, until } from "./project.ts";

export const REDIS = needs("redis-server");

/** A Redis of the test's own on loopback. It saves nothing, so a restart loses all that it held. */
export async function redisServer(...flags) {
  const probe = createServer();
  await once(probe.listen(0, "127.0.0.1"), "listening");
  const { port } = probe.address();
  await once(probe.close(), "close");
  let running;
  const start = async () => {
    running = execute(REDIS, ["--port", `${port}`, "--bind", "127.0.0.1", "--save", "", "--dir", scratch(), ...flags]);
    await until(() => running.sofar.stdout.includes("Ready to accept"));
  };
  const kill = () => running.child.kill("SIGKILL") && running;
  onTestFinished(kill);
  await start();
  return { url: `redis://127.0.0.1:${port}`, start, kill };
}
