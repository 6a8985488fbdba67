/** What the two agents share, so that they are measured alike. */
import { tools } from "./tools.mjs";

const FAILURES = { length: "truncated", content_filter: "refusal" };

export function setup({ api_key_env }) {
  if (!process.env[api_key_env]) throw new Error(`${api_key_env} is not set. Export the key under that name.`);
}

function usageOf(responses) {
  if (responses.length === 0 || responses.some(({ usage }) => !usage)) return undefined;
  const total = (of) => responses.reduce((sum, { usage }) => sum + (of(usage) ?? 0), 0);
  const cached_input = total((usage) => usage.prompt_tokens_details?.cached_tokens);
  const cache_write = total((usage) => usage.prompt_tokens_details?.cache_write_tokens);
  return {
    input: total((usage) => usage.prompt_tokens) - cached_input - cache_write,
    cached_input,
    cache_write,
    output: total((usage) => usage.completion_tokens),
    reasoning: total((usage) => usage.completion_tokens_details?.reasoning_tokens),
  };
}

/**
 * Makes a system of `agent`, which returns `{output}` or `{failure}`. It is given the messages, the settings, the
 * tools, and options for an OpenAI client. The last two keep count, so an attempt that throws still has its usage.
 */
export const measured =
  (agent) =>
  async ({ input, settings }) => {
    const [responses, tool_calls] = [[], []];
    const client = {
      baseURL: settings.base_url,
      apiKey: process.env[settings.api_key_env],
      maxRetries: 0,
      async fetch(url, init) {
        const response = await fetch(url, { ...init, redirect: "error" });
        if (response.ok) responses.push(await response.clone().json());
        return response;
      },
    };
    const counted = tools.map((tool) => ({
      ...tool,
      async run(args) {
        const call = { name: tool.name, arguments: args };
        tool_calls.push(call);
        call.result = String(await tool.run(args));
        return call.result;
      },
    }));
    const messages = typeof input === "string" ? [{ role: "user", content: input }] : input;
    const ended = await agent({ messages, settings, client, tools: counted }).catch((error) => ({
      error: String(error),
    }));
    const last = responses.at(-1);
    const choice = last?.choices?.[0];
    const failure = choice?.message?.refusal ? "refusal" : FAILURES[choice?.finish_reason];
    return {
      output: "",
      ...(failure ? { output: ended.output ?? "", failure } : ended),
      steps: responses.length,
      tool_calls,
      usage: usageOf(responses),
      served_model: last?.model,
    };
  };
