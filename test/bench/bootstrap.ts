import { join } from "node:path";
import { execute, project, range } from "../support/project.ts";
import { insist, measure, medians, report, said } from "./measure.ts";

const PYTHON = process.env.KIT_BENCH_PYTHON ?? "python3";
const SCIPY = `
import json, sys, time, numpy, scipy.stats
scores = numpy.array(json.load(open(sys.argv[1])), dtype=float)
before = time.process_time()
low, high = scipy.stats.bootstrap((scores,), numpy.mean, n_resamples=10000, method="percentile", random_state=1).confidence_interval
print(json.dumps({"cpu": time.process_time() - before, "low": low, "high": high}))`;

/** CPU time is that of the interval alone, and memory that of the whole process. */
export async function bootstrap() {
  const hasScipy = (await execute(PYTHON, ["-c", "import scipy"]).catch(() => null))?.code === 0;
  const spread = range(10_000).map((i) => (i * 0.6180339887) % 1);
  for (const [kind, scores, target] of [
    ["pass or fail", spread.map((score) => Number(score < 0.65)), 50],
    ["continuous", spread, 5],
  ]) {
    const file = project({ "scores.json": scores }).path("scores.json");
    const timed = (command) => async () => {
      const result = await measure([...command, file]);
      return { mib: result.mib, ...result.json() };
    };
    const contenders = [
      [process.execPath, join(import.meta.dirname, "interval.mjs")],
      ...(hasScipy ? [[PYTHON, "-c", SCIPY]] : []),
    ];
    const [ours, theirs] = await medians(3, ...contenders.map(timed));
    if (!theirs) {
      report(`Interval, ${kind}, kit`, said(ours), "SciPy is not installed");
      continue;
    }
    insist(Math.abs(ours.low - theirs.low) + Math.abs(ours.high - theirs.high) < 0.002, "the two intervals agree");
    report(`Interval, ${kind}, SciPy`, said(theirs));
    report(
      `Interval, ${kind}, kit`,
      `${said(ours)}; ${(theirs.cpu / ours.cpu).toFixed(1)} times faster; the tenth takes ${ours.warm.toPrecision(2)} s`,
      `${target} times`,
      theirs.cpu >= target * ours.cpu,
    );
  }
}
