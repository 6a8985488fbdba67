# One model, prompt and set of tools in two frameworks. Set the model's name, add its price to both, and export its key.
format: 1
title: Ferry questions in two frameworks
grade: exploratory
shape: cross-framework
seeds: [1, 2, 3]
suites:
  - id: ferries
    path: tasks.jsonl
    provenance: synthesized
    system_prompt: Use the tools; do not guess. End with the number alone on the last line.
    scorer: { type: numeric }
systems:
  - id: langgraph
    adapter:
      type: module
      path: langgraph.mjs
      settings: &settings
        base_url: https://api.openai.com/v1 # or any server that speaks Chat Completions
        model: your-model
        api_key_env: OPENAI_API_KEY
        max_tokens: 1024
        max_steps: 6
    framework:
      name: LangGraph.js
      version: 1.7.5
      repository: https://github.com/langchain-ai/langgraphjs
      changed_defaults:
        model: Chat Completions for every model name, so that both frameworks call one API.
        maxRetries: None, since the kit retries and counts the attempts.
        recursionLimit: Set to allow max_steps calls to the model.
        tracing: Off whatever the environment says, so that only the model is contacted.
    hardware: frontier-api
    max_cost_usd: 0.25 # An assumption. Work out yours from the price, max_steps and max_tokens.
  - id: openai-agents
    adapter: { type: module, path: openai-agents.mjs, settings: *settings }
    framework:
      name: OpenAI Agents SDK
      version: 0.14.3
      repository: https://github.com/openai/openai-agents-js
      changed_defaults:
        model: Chat Completions in place of Responses, so that both frameworks call one API.
        maxRetries: None, since the kit retries and counts the attempts.
        maxTurns: Set to allow max_steps calls to the model.
        tracing: Off, so that only the model is contacted.
    hardware: frontier-api
    max_cost_usd: 0.25
