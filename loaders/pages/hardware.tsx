import { type Column, Figure, Score, SystemName, Table } from "../../kit/charts/parts.tsx";
import { costScale, costText, dollars, duration, megabytes, figure as number, plural } from "../../kit/stats/format.ts";
import { groupBy } from "../../kit/stats/numbers.ts";
import { hourlyRate, TIERS } from "../../spec/hardware.ts";
import type { Sitting } from "../../spec/manifest.ts";
import type { SystemSummary } from "../../spec/summary.ts";
import type { Edition } from "../edition.ts";
import { figure } from "./figure.tsx";
import { Day, Facts, type IssuePage } from "./layout.tsx";

function TierView({
  edition: { lock, summary, colours },
  id,
  systems,
}: {
  edition: Edition;
  id: string | null;
  systems: SystemSummary[];
}) {
  const tier = lock.spec.hardware.find((each) => each.id === id);
  const rate = tier && hourlyRate(tier);
  const colour = new Map(colours);
  const { times, per } = costScale(summary.systems.map((system) => system.cost_per_success_usd?.value));
  const percentile = (name: "p50" | "p95" | "p99"): Column<SystemSummary> => ({
    title: name,
    cell: ({ latency_ms }) => <Score estimate={latency_ms[name]} format={duration} />,
  });
  return (
    <>
      <h2>{tier?.name ?? id ?? "No tier stated"}</h2>
      {tier && (
        <p class="note">
          {rate != null && `${dollars(rate)} an hour, power included. `}
          {tier.source}
        </p>
      )}
      <Table
        label={`Systems on ${id ?? "no stated tier"}`}
        rows={systems}
        columns={[
          {
            title: "System",
            kind: "name",
            cell: (system) => <SystemName id={system.id} colour={colour.get(system.id)} />,
          },
          ...(["p50", "p95", "p99"] as const).map(percentile),
          { title: "Trials a second", cell: (system) => <Figure text={number(system.trials_per_s)} /> },
          { title: "Peak memory", cell: (system) => <Figure text={megabytes(system.peak_memory_mb)} /> },
          systems.some(({ load_ms }) => load_ms !== null) && {
            title: "Load time",
            cell: (system) => <Figure text={duration(system.load_ms)} />,
          },
          { title: `Cost per ${per}`, cell: (system) => <Figure text={costText(system, times)} /> },
        ]}
      />
    </>
  );
}

function MachineView({ machine, started_at, settings }: Sitting) {
  return (
    <Facts
      facts={[
        ["Started", <Day date={started_at} />],
        ["Processor", `${machine.cpu}, ${plural(machine.cores, "core")}`],
        ["Memory", `${machine.memory_gb} GB`],
        ["Software", `${machine.os} on ${machine.arch}, Node ${machine.node}`],
        ["Background load", machine.load_average],
        ["Concurrency", String(settings["run.concurrency"])],
      ]}
    />
  );
}

export async function hardwarePage(edition: Edition): Promise<IssuePage> {
  const { summary, manifest, lock } = edition;
  const measured = groupBy(summary.systems, (system) => system.hardware);
  const tiers = new Map([...TIERS, ...lock.spec.hardware].map((tier) => [tier.id, tier]));
  const others = [...tiers.values()].filter(({ id }) => !measured.has(id));
  return {
    lead: "How long each system takes, and what it needs. These figures belong to the machine; the scores do not.",
    body: (
      <>
        {await figure(edition, "latency")}
        {[...measured].map(([id, systems]) => (
          <TierView edition={edition} id={id} systems={systems} />
        ))}
        <h2 id="machine">The machine that ran the kit</h2>
        {lock.spec.systems.some(({ adapter }) => adapter.type === "recorded") && (
          <p class="note">Recorded outputs were made elsewhere. This machine only scored them.</p>
        )}
        {[manifest, ...manifest.resumed].map((sitting) => (
          <MachineView {...sitting} />
        ))}
        <h2 id="unmeasured">Not measured</h2>
        <p>
          Nothing in this issue was run on these tiers, and nothing here is extrapolated to them:{" "}
          {others.map(({ id, name }) => name ?? id).join("; ") || "none"}.
        </p>
      </>
    ),
  };
}
