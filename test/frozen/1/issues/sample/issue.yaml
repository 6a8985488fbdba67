format: 1
title: A frozen sample
grade: exploratory
seeds: [1, 2]
axes:
  - {id: small, weight: 3}
  - {id: large, weight: 1}
suites:
  - {id: parity, path: tasks.csv, scorer: {type: exact}, metrics: {type: classification, positive: even}}
systems:
  - {id: coded, adapter: {type: module, path: parity.mjs}, hardware: cpu, deterministic: true}
  - {id: replayed, adapter: {type: recorded, path: outputs.jsonl}, price: {input: 1, output: 4}}
sweep: {levels: [1], calls: 2}
parity: {systems: [coded, replayed], tasks: 2}
targets:
  - {metric: pass_at_1, min: 0.5}
