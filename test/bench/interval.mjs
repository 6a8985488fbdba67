// Times one interval, cold, on the scores in a file.
import { readFileSync } from "node:fs";
import { rateInterval } from "../../dist/kit/stats/interval.js";
import { resampleRate } from "../../dist/kit/stats/strata.js";

const scores = JSON.parse(readFileSync(process.argv[2], "utf8"));
const before = process.cpuUsage();
const { low, high } = rateInterval(
  resampleRate("system", [{ key: "axis", clusters: scores.map((score) => [score]) }], Number),
);
const { user, system } = process.cpuUsage(before);
console.log(JSON.stringify({ cpu: (user + system) / 1e6, low, high }));
