# A model in the kit's own tool loop. Set its name and its price, and export its key.
format: 1
title: Questions about a stockroom
grade: exploratory
seeds: [1, 2, 3]
suites:
  - id: stockroom
    path: tasks.jsonl
    provenance: synthesized
    system_prompt: Use the tools; do not guess. End with the number alone on the last line.
    scorer: { type: numeric }
systems:
  - id: tool-loop
    adapter:
      type: openai # or anthropic, google
      model: your-model
      max_tokens: 1024
      tools: { path: tools.mjs }
      max_steps: 8
    hardware: frontier-api
  # An agent of your own goes in as type: module, command or http.
