format: 1
title: rated
grade: exploratory
seeds: [1]
suites:
  - id: replies
    path: imported/tasks-replies.jsonl
    scorer:
      type: human
      rubric: It is polite.
      raters: 2
systems:
  - id: replies
    adapter:
      type: recorded
      path: imported/outputs-replies.jsonl
imports:
  - format: table
    files:
      replies.csv: 99987153a8ff7fa3bbca7671ad5723f1a3dc33c38ded29bccc5b935fe4e9a557
    systems:
      - replies
