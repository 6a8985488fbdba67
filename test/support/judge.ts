import { modelServer } from "./model-server.ts";

/** A stand-in judge. `decide(answer, count)` gives its verdict, or the whole of its reply as text. */
export function judgeServer(decide) {
  return modelServer(({ said, count }) => {
    const [, mark, answer] = /<<answer (\w+)>>\n([\s\S]*)\n<<end \1>>/.exec(said);
    const verdict = decide(answer, count);
    if (verdict.status) return verdict;
    return { text: typeof verdict === "string" ? verdict : `Considered.\nVERDICT ${mark} ${JSON.stringify(verdict)}` };
  });
}
