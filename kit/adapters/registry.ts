import { Registry } from "../core/registry.ts";
import type { Adapter } from "./adapter.ts";
import { command } from "./command.ts";
import { module } from "./module.ts";
import { recorded } from "./recorded.ts";

export const adapters = new Registry<Adapter>("adapter", [recorded, command, module]);
