import type { System } from "../issue.ts";
import { differs, eachSystem, type Facts, lacking, modelSettings, type Rule } from "./rule.ts";
import { addMonths } from "./thresholds.ts";

const ofClass = (classes: System["class"][], check: Parameters<typeof eachSystem>[0]) =>
  eachSystem((system, facts) => classes.includes(system.class) && check(system, facts));

function contextOf({ snapshot }: System, least: number) {
  return (
    lacking({ "snapshot.context_tokens": snapshot?.context_tokens }) ??
    (snapshot!.context_tokens! < least && `it has ${snapshot!.context_tokens}`)
  );
}

/** A rule for issues that compare the hardware of several vendors. */
function acrossVendors(
  check: (facts: Facts, tiers: Facts["spec"]["hardware"]) => ReturnType<Rule["check"]>,
): Rule["check"] {
  return (facts) => {
    const tiers = facts.spec.hardware.filter(
      ({ id, vendor }) => vendor && facts.spec.systems.some(({ hardware }) => hardware === id),
    );
    return facts.spec.shape === "cross-hardware" && differs(tiers, ({ vendor }) => vendor) ? check(facts, tiers) : [];
  };
}

const figure = (count: number) => count.toLocaleString("en-US");

export const SYSTEMS: Rule[] = [
  {
    id: "class",
    sentence: () => "Each system has a class: frontier-api, open-weight or specialist.",
    check: eachSystem((system) => lacking({ class: system.class })),
  },
  {
    id: "exact-version",
    sentence: () => "An API model has an exact version, not a moving alias.",
    check: ofClass(["frontier-api"], (system) => {
      const name = String(system.snapshot?.model ?? modelSettings(system).model ?? "");
      if (/latest|preview|[-:](exp|auto|fastest|cheapest)\b/i.test(`${name} ${modelSettings(system).model}`))
        return `${modelSettings(system).model} can move`;
      return !/\d{4}-?\d{2}-?\d{2}|-\d{3,4}$/.test(name) && lacking({ "snapshot.version": system.snapshot?.version });
    }),
  },
  {
    id: "public-price",
    sentence: () => "An API model has public prices, with their URL and date.",
    check: ofClass(["frontier-api"], ({ price }) =>
      lacking({
        "price.input": price?.input,
        "price.output": price?.output,
        "a URL as price.source": /^https?:\/\//.test(price?.source ?? "") || undefined,
        "price.date": price?.date,
      }),
    ),
  },
  {
    id: "general-availability",
    sentence: () => "An API model is generally available.",
    check: ofClass(["frontier-api"], ({ snapshot }) =>
      lacking({ "snapshot.generally_available: true": snapshot?.generally_available || undefined }),
    ),
  },
  {
    id: "pinned-weights",
    sentence: () =>
      "An open-weight or specialist model has a repository and a commit, or a package's integrity hash. An open-weight one states its quantisation.",
    check: ofClass(["open-weight", "specialist"], (system) => {
      const { repository, commit, integrity, quantisation } = system.snapshot ?? {};
      const pinned = integrity ?? (repository && commit);
      return lacking({
        "snapshot.repository and commit, or integrity": pinned,
        "snapshot.quantisation": system.class === "specialist" || quantisation,
      });
    }),
  },
  {
    id: "context",
    sentence: (limits) =>
      `An API model has a context of at least ${figure(limits.api_context_tokens)} tokens, and an open-weight one of ${figure(limits.open_context_tokens)}.`,
    check: ofClass(["frontier-api", "open-weight"], (system, { limits }) =>
      contextOf(system, system.class === "frontier-api" ? limits.api_context_tokens : limits.open_context_tokens),
    ),
  },
  {
    id: "recent",
    sentence: ({ max_age_months }) =>
      `An API or open-weight model was released within ${max_age_months} months of the lock.`,
    check: ofClass(["frontier-api", "open-weight"], ({ snapshot }, { date, limits }) => {
      const released = snapshot?.released;
      return (
        lacking({ "snapshot.released": released }) ??
        (addMonths(released!, limits.max_age_months) < date && `it is from ${released}`)
      );
    }),
  },
  {
    id: "framework",
    sentence: () => "A framework has a repository and a commit, and a reason for each changed default.",
    check: eachSystem(({ framework }, { spec }) => {
      if (!framework) return spec.shape === "cross-framework" && "add framework";
      const { repository, commit, changed_defaults } = framework;
      return lacking({
        "framework.repository": repository,
        "framework.commit": commit,
        "framework.changed_defaults ({} for none)": changed_defaults,
        ...changed_defaults,
      });
    }),
  },
  {
    id: "image-digest",
    sentence: () => "Images are pinned by digest.",
    check: eachSystem(
      ({ snapshot }) =>
        snapshot?.image !== undefined &&
        !/@sha256:[0-9a-f]{64}$/.test(snapshot.image) &&
        `${snapshot.image} has no @sha256:`,
    ),
  },
];

export const VENDORS: Rule[] = [
  {
    id: "same-stack",
    sentence: () => "Across hardware vendors, the weights, the quantisation and the engine are stated and the same.",
    check: acrossVendors((facts) => {
      const stack = ({ snapshot }: System) => ({
        "snapshot.commit": snapshot?.commit ?? snapshot?.integrity,
        "snapshot.quantisation": snapshot?.quantisation,
        "snapshot.engine": snapshot?.engine,
      });
      return [
        ...eachSystem((system) => lacking(stack(system)))(facts),
        differs(facts.spec.systems, stack) && "they differ between the systems",
      ];
    }),
  },
  {
    id: "drivers",
    sentence: () => "Across hardware vendors, each tier states its driver versions.",
    check: acrossVendors((_, tiers) =>
      tiers.map(({ id, driver }) => !driver && { subject: id, message: "add driver" }),
    ),
  },
  {
    id: "parity",
    sentence: () => "Across hardware vendors, there is a parity check.",
    check: acrossVendors(({ spec }) => [lacking({ parity: spec.parity })]),
  },
  {
    id: "rates",
    sentence: ({ rate_quotes }) => `Across hardware vendors, each tier has rates from ${rate_quotes} providers.`,
    check: acrossVendors(({ limits }, tiers) =>
      tiers.map(
        ({ id, quotes = [] }) =>
          new Set(quotes.map(({ provider }) => provider)).size < limits.rate_quotes && {
            subject: id,
            message: "add quotes",
          },
      ),
    ),
  },
];
