import { appendFileSync, readFileSync } from "node:fs";
import { execute, project, range } from "./project.ts";

const AXES = ["a", "b", "c", "d"];
export const SPECIALIST = {
  class: "specialist",
  deterministic: true,
  hardware: "cpu",
  snapshot: { repository: "https://example.org/r", commit: "c1" },
};

/** A spec that meets the whole charter. */
export const soundSpec = () => ({
  title: "A fixture",
  grade: "realism",
  shape: "cross-model",
  scope: "Echoing.",
  limits: "It is made up.",
  confidence: 0.95,
  outliers: "shown",
  axes: AXES.map((id) => ({ id, rationale: "Equal." })),
  suites: [
    {
      id: "s",
      path: "tasks.jsonl",
      scorer: { type: "exact" },
      provenance: "academic",
      source: "Here",
      maintainer: "Us",
      licence: "CC0-1.0",
      held_out: "Half",
      practitioner_share: 0,
    },
  ],
  systems: ["good", "poor"].map((id) => ({
    id,
    adapter: { type: "module", path: "systems.mjs", export: id },
    ...structuredClone(SPECIALIST),
  })),
  run: { concurrency: 1 },
});

/** Forty tasks, of which t0 is mislabelled. `good` gets the other 39, and `poor` the odd ones. */
export function soundIssue(spec = soundSpec()) {
  return project({
    "issue.yaml": spec,
    "methodology.md": "Say it back.",
    "tasks.jsonl": range(40).map((i) => ({
      id: `t${i}`,
      input: `${i}`,
      expected: i ? `${i}` : "zero",
      axis: AXES[Math.floor(i / 10)],
    })),
    "systems.mjs":
      'export const good = ({ input }) => input;\nexport const poor = ({ input }) => (input % 2 ? input : "no");',
  });
}

/** Makes a throwaway key, lists it as allowed, and gives the flags that sign with it. */
export async function signer(demo, name) {
  const key = demo.path(`../../${name}.key`);
  await execute("ssh-keygen", ["-q", "-t", "ed25519", "-N", "", "-f", key]);
  appendFileSync(demo.path("../allowed_signers"), `${name} ${readFileSync(`${key}.pub`)}`);
  return { as: name, key };
}

export const commitAll = ({ root }) =>
  execute(
    "sh",
    [
      "-c",
      "git init -q && git add -A && git -c user.name=T -c user.email=t@example.org -c commit.gpgsign=false commit -qm x",
    ],
    { cwd: root },
  );
