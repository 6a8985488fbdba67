# Two toy programs on twelve sums. Put your own tasks and systems in their place.
format: 1
title: Sums in words
grade: exploratory
seeds: [1]
axes:
  - { id: one-step, weight: 1, rationale: The least that a solver must do. }
  - { id: two-step, weight: 2, rationale: Closer to the questions that people ask. }
suites:
  - id: sums
    path: tasks.jsonl
    provenance: synthesized
    scorer: { type: numeric }
systems:
  - id: adds-everything
    adapter: { type: module, path: solvers.mjs, export: addsEverything }
    deterministic: true
    hardware: cpu
  - id: reads-the-verbs
    adapter: { type: module, path: solvers.mjs, export: readsTheVerbs }
    deterministic: true
    hardware: cpu
run: { concurrency: 1, warmup: 1 }
