import {
  Agent,
  assistant,
  MaxTurnsExceededError,
  OpenAIChatCompletionsModel,
  run,
  setTracingDisabled,
  tool,
} from "@openai/agents";
import OpenAI from "openai";
import { measured } from "./measure.mjs";

export { setup } from "./measure.mjs";

// By default it sends a trace of every run to OpenAI, wherever the model is.
setTracingDisabled(true);

export default measured(async ({ messages, settings, client, tools }) => {
  const agent = new Agent({
    name: "agent",
    instructions: messages.find(({ role }) => role === "system")?.content,
    model: new OpenAIChatCompletionsModel(new OpenAI(client), settings.model),
    modelSettings: { maxTokens: settings.max_tokens },
    tools: tools.map(({ name, description, schema, run }) =>
      tool({ name, description, parameters: schema, execute: run }),
    ),
  });
  const input = messages
    .filter(({ role }) => role !== "system")
    .map((message) => (message.role === "assistant" ? assistant(message.content) : message));
  try {
    return { output: (await run(agent, input, { maxTurns: settings.max_steps })).finalOutput };
  } catch (error) {
    if (error instanceof MaxTurnsExceededError) return { failure: "step_limit" };
    throw error;
  }
});
