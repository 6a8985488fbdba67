// Times an interval on the scores in a file: the first of a process, and the tenth.
import { readFileSync } from "node:fs";
import { rateInterval } from "../../dist/kit/stats/interval.js";
import { resampleRate } from "../../dist/kit/stats/strata.js";

const strata = [{ key: "axis", clusters: JSON.parse(readFileSync(process.argv[2], "utf8")).map((score) => [score]) }];
const all = Array.from({ length: 10 }, () => {
  const before = process.cpuUsage();
  const interval = rateInterval(resampleRate("system", strata, Number));
  const { user, system } = process.cpuUsage(before);
  return { ...interval, cpu: (user + system) / 1e6 };
});
console.log(JSON.stringify({ ...all[0], warm: all[9].cpu }));
