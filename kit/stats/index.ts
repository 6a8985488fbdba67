/** The statistics, with no I/O and nothing from Node: this runs in a browser too. */
export { RESAMPLES, STATISTICS_REVISION } from "./bootstrap.ts";
export { type Standing, standings, type Weights } from "./composite.ts";
export { wilson } from "./interval.ts";
export { applyOverlays, type Overlay } from "./overlays.ts";
export { holm, type Paired, pairedDifference } from "./paired.ts";
export { type Shift, shifts } from "./shifts.ts";
export { type Design, type SummaryOptions, summarise } from "./summary.ts";
