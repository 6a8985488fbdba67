import { tool } from "@langchain/core/tools";
import { GraphRecursionError, MessagesAnnotation, START, StateGraph } from "@langchain/langgraph";
import { ToolNode, toolsCondition } from "@langchain/langgraph/prebuilt";
import { ChatOpenAICompletions } from "@langchain/openai";
import { measured } from "./measure.mjs";

export { setup } from "./measure.mjs";

// Such variables turn on tracing, which would send every trial to LangSmith.
for (const name of Object.keys(process.env)) if (/^LANG(SMITH|CHAIN)_/.test(name)) delete process.env[name];

export default measured(async ({ messages, settings, client, tools }) => {
  const own = tools.map(({ run, ...definition }) => tool(run, definition));
  const model = new ChatOpenAICompletions({
    model: settings.model,
    maxTokens: settings.max_tokens,
    apiKey: client.apiKey,
    maxRetries: 0,
    configuration: client,
  }).bindTools(own);
  const graph = new StateGraph(MessagesAnnotation)
    .addNode("model", async (state) => ({ messages: [await model.invoke(state.messages)] }))
    .addNode("tools", new ToolNode(own))
    .addEdge(START, "model")
    .addConditionalEdges("model", toolsCondition)
    .addEdge("tools", "model")
    .compile();
  try {
    // The limit counts both nodes.
    const state = await graph.invoke({ messages }, { recursionLimit: 2 * settings.max_steps });
    return { output: state.messages.at(-1).text };
  } catch (error) {
    if (error instanceof GraphRecursionError) return { failure: "step_limit" };
    throw error;
  }
});
