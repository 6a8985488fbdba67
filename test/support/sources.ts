/** Small files in the shapes that other tools write. */
import { strToU8, zipSync } from "fflate";
import { jsonl } from "./project.ts";

export function inspectLog(model, grades, { status = "success", accuracy = undefined, total = undefined } = {}) {
  const samples = grades.flatMap((epochs, i) =>
    [...epochs].map((value, e) => ({
      id: i + 1,
      epoch: e + 1,
      input: `question ${i + 1}`,
      target: "yes",
      messages: [
        { role: "assistant", content: "attachment://a1", tool_calls: [{ function: "look", arguments: { at: 1 } }] },
      ],
      attachments: { a1: "a long text" },
      output: {
        choices: [
          { message: { role: "assistant", content: [{ type: "reasoning" }, { type: "text", text: "NaN, yes" }] } },
        ],
      },
      scores: { match: { value } },
      model_usage: { [model]: { input_tokens: 7, output_tokens: 2, total_cost: 0.5 }, grader: { input_tokens: 900 } },
      total_time: 1.5,
    })),
  );
  const results = {
    total_samples: total ?? samples.length,
    scores: [{ name: "match", metrics: { accuracy: { value: accuracy }, stderr: { value: "BARE" } } }],
  };
  return { status, eval: { task: "quiz", model, dataset: {} }, results, samples };
}

export const pythonJson = (value) => JSON.stringify(value).replaceAll('"BARE"', "NaN");

export function evalFile({ samples, ...header }) {
  const entries = [
    ["header.json", header],
    ...samples.map((each) => [`samples/${each.id}_epoch_${each.epoch}.json`, each]),
  ];
  return zipSync(Object.fromEntries(entries.map(([name, value]) => [name, strToU8(pythonJson(value))])));
}

/** Each provider has a string for each test, with a letter for each repeat: Passed, Failed or Erred. */
export function promptfooResults(providers) {
  const all = Object.entries(providers);
  const results = all.flatMap(([id, tests], promptIdx) =>
    tests.flatMap((repeats, t) =>
      [...repeats].map((letter, repeatIndex) => ({
        provider: { id, label: "" },
        promptIdx,
        prompt: { raw: `Say ${t}`, label: "Say {{n}}" },
        repeatGroupId: `test-${t}-vars-0`,
        repeatIndex,
        success: letter === "P",
        failureReason: "PFE".indexOf(letter),
        error: letter === "P" ? undefined : letter === "F" ? "Expected more" : "HTTP 500",
        cost: 0,
        latencyMs: 20,
        response: {
          output: "said",
          tokenUsage: { prompt: 10, completion: 3, completionDetails: { cacheReadInputTokens: 4 } },
        },
        vars: { n: `${t}` },
        testCase: { description: `case ${t}` },
      })),
    ),
  );
  const count = (tests, letter) => tests.join("").split(letter).length - 1;
  const prompts = all.map(([, tests]) => ({
    metrics: { testPassCount: count(tests, "P"), testFailCount: count(tests, "F"), testErrorCount: count(tests, "E") },
  }));
  return { results: { results, prompts } };
}

/** Four documents: the strict filter passes one, and the loose filter three. */
export function lmEvalFiles(dir, effective = 4) {
  const rows = [
    ["strict", [1, 0, 0, 0]],
    ["loose", [1, 1, 1, 0]],
  ].flatMap(([filter, scores]) =>
    scores.map((exact_match, doc_id) => ({
      doc_id,
      doc: { q: doc_id },
      target: "4",
      resps: [["four"]],
      filter,
      exact_match,
    })),
  );
  return {
    [`${dir}/model/results_2026-01-01T00-00-00.1.json`]: {
      results: {
        sums: {
          alias: "sums",
          "exact_match,strict": 0.25,
          "exact_match_stderr,strict": 0.2,
          "exact_match,loose": 0.75,
        },
      },
      "n-samples": { sums: { effective } },
      model_name: "tiny",
    },
    [`${dir}/model/samples_sums_2026-01-01T00-00-00.1.jsonl`]: jsonl(rows),
  };
}
