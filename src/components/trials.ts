/** The index of an issue's trials, and their text. */
import type { Scored } from "../../kit/stats/strata.ts";
import type { IndexedTask, TaskText, TrialIndex } from "../../spec/site.ts";
import { fetchJson } from "./app.tsx";

export type IndexedSystem = TrialIndex["systems"][number];

/** With the systems in the order of the leaderboard. */
export async function loadIndex(order: string[]): Promise<TrialIndex> {
  const index = await fetchJson<TrialIndex>("data/index.json");
  index.systems.sort((a, b) => order.indexOf(a.id) - order.indexOf(b.id));
  return index;
}

const shards = new Map<number, Promise<TaskText[]>>();

export function loadShard(shard: number): Promise<TaskText[]> {
  if (!shards.has(shard)) {
    const loading = fetchJson<TaskText[]>(`data/text/${shard}.json`);
    loading.catch(() => shards.delete(shard));
    shards.set(shard, loading);
  }
  return shards.get(shard)!;
}

export async function loadText({ id, shard }: IndexedTask): Promise<TaskText> {
  return (await loadShard(shard)).find((text) => text.id === id)!;
}

/** The kinds of failure of one system's trials on one task. A pass is the empty text. */
export function outcomes({ seeds, failures }: TrialIndex, system: IndexedSystem, place: number): string[] {
  const own = system.failure.slice(place * seeds.length, (place + 1) * seeds.length);
  return own.flatMap((failure) => (failure === null ? [] : failures[failure]!));
}

export function scoredTrials({ tasks, seeds }: TrialIndex, system: IndexedSystem): Scored[] {
  return system.score.flatMap((score, slot) => {
    const { id, axis, cluster } = tasks[Math.floor(slot / seeds.length)]!;
    return score === null
      ? []
      : { task_id: id, axis, cluster, seed: seeds[slot % seeds.length]!, score, passed: system.failure[slot] === 0 };
  });
}

export function failureName(kind: string): string {
  return kind.replaceAll("_", " ");
}
