import type { Edition } from "./edition.ts";
import { type IssuePage, issueMarkdown } from "./pages/layout.tsx";
import type { View } from "./routes.ts";
import { readEdition } from "./stage.ts";

// Each page is made in a process of its own, which loads only what that page needs.
const PAGES: Record<View, (edition: Edition) => Promise<IssuePage>> = {
  index: async (edition) => (await import("./pages/report.tsx")).reportPage(edition),
  weights: async (edition) => (await import("./pages/interactive.tsx")).weightsPage(edition),
  axes: async (edition) => (await import("./pages/axes.tsx")).axesPage(edition),
  metrics: async (edition) => (await import("./pages/metrics.tsx")).metricsPage(edition),
  cost: async (edition) => (await import("./pages/cost.tsx")).costPage(edition),
  hardware: async (edition) => (await import("./pages/hardware.tsx")).hardwarePage(edition),
  "head-to-head": async (edition) => (await import("./pages/interactive.tsx")).headToHeadPage(edition),
  tasks: async (edition) => (await import("./pages/interactive.tsx")).tasksPage(edition),
  sql: async (edition) => (await import("./pages/interactive.tsx")).sqlPage(edition),
  methodology: async (edition) => (await import("./pages/methodology.tsx")).methodologyPage(edition),
  errata: async (edition) => (await import("./pages/errata.tsx")).errataPage(edition),
};

export async function issuePage(slug: string, view: string): Promise<string> {
  const edition = readEdition(slug);
  return issueMarkdown(edition, view as View, await PAGES[view as View](edition));
}
