import { Registry } from "../core/registry.ts";
import { contains } from "./contains.ts";
import { exact } from "./exact.ts";
import { numeric } from "./numeric.ts";
import { recorded } from "./recorded.ts";
import { regex } from "./regex.ts";
import type { Scorer } from "./scorer.ts";

export const scorers = new Registry<Scorer>("scorer", [exact, contains, regex, numeric, recorded]);
