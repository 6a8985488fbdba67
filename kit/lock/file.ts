import { join } from "node:path";
import { type Lock, lock as lockSchema } from "../../spec/lock.ts";
import type { Manifest } from "../../spec/manifest.ts";
import { KitError } from "../core/error.ts";
import { writeAtomic } from "../core/files.ts";
import { canonical, hashValue } from "../core/hash.ts";
import { shown } from "../core/paths.ts";
import { damaged, readStored } from "../core/stored.ts";
import { LOCK_FILE } from "../issue/locate.ts";
import { STATISTICS_REVISION } from "../stats/bootstrap.ts";
import { modelOf } from "../stats/overlays.ts";
import type { Design } from "../stats/summary.ts";

/** The same methodology gets the same hash, whenever it is locked and whether or not its defaults are spelled out. */
export function lockHash({ hash, locked_at, kit_version, defaults, ...content }: Partial<Lock>): string {
  return hashValue(content);
}

export async function readLock(dir: string): Promise<Lock | null> {
  const path = join(dir, LOCK_FILE);
  const lock = await readStored(path, lockSchema);
  if (!lock) return null;
  if (lockHash(lock) !== lock.hash)
    throw damaged(path, "its content does not have its hash, so it was edited by hand.");
  if (lock.statistics.revision > STATISTICS_REVISION) {
    throw new KitError(`${shown(path)} uses statistics that need a later almanac-kit. Upgrade it.`);
  }
  return lock;
}

export function writeLock(dir: string, lock: Lock): Promise<void> {
  return writeAtomic(join(dir, LOCK_FILE), `${canonical(lock, 2)}\n`);
}

/** What the statistics need of a lock. A draft is exploratory, whatever grade it aims for. */
export function designOf(
  { spec, hash }: Lock,
  run: Pick<Manifest, "locked" | "selection" | "observed" | "rescored_from">,
): Design {
  const models = spec.systems.flatMap((system) =>
    modelOf(system) === undefined ? [] : [[system.id, modelOf(system)]],
  );
  return {
    title: spec.title,
    version: spec.version,
    grade: run.locked ? spec.grade : "exploratory",
    lock_hash: run.locked ? hash : null,
    partial: run.selection !== null,
    notes: [
      ...(spec.imports ?? []).flatMap(({ format, files, systems, caveats = [] }) => {
        const [name, hash] = Object.entries(files)[0] ?? [];
        const source = `${format} (${name}, SHA-256 ${hash?.slice(0, 12)})`;
        return [`The results of ${systems.join(", ")} were imported from ${source}; the kit ran no model.`, ...caveats];
      }),
      ...Object.entries(run.observed).flatMap(([id, { mismatch }]) => (mismatch ? `${id}: ${mismatch}` : [])),
      ...(run.rescored_from && run.rescored_from !== hash
        ? [`The outputs were made before the present scoring was set, under lock ${run.rescored_from.slice(0, 12)}.`]
        : []),
    ],
    axes: spec.axes,
    metrics: Object.fromEntries(spec.suites.flatMap(({ id, metrics }) => (metrics ? [[id, metrics]] : []))),
    models: Object.fromEntries(models),
  };
}
