import { Registry } from "../core/registry.ts";
import { pluginAdapter } from "../plugins/proxies.ts";
import type { Adapter } from "./adapter.ts";
import { anthropic } from "./anthropic.ts";
import { command } from "./command.ts";
import { google } from "./google.ts";
import { http } from "./http.ts";
import { module } from "./module.ts";
import { openai } from "./openai.ts";
import { recorded } from "./recorded.ts";

export const adapters = new Registry<Adapter>(
  "adapter",
  [recorded, command, module, http, openai, anthropic, google],
  pluginAdapter,
);
