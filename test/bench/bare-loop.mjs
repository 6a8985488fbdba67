// The least that any harness must do: the kit's own requests, each answer read, checked and written down.
import { openSync, writeSync } from "node:fs";
import { Agent } from "undici";

const [origin, count, out] = process.argv.slice(2);
const [agent, file] = [new Agent(), openSync(out, "w")];
let [next, passed] = [0, 0];

async function lane() {
  while (next < Number(count)) {
    const content = `Say ${next++}`;
    const body = JSON.stringify({
      model: "m",
      messages: [{ role: "user", content }],
      stream: true,
      stream_options: { include_usage: true },
    });
    const response = await agent.request({
      origin,
      path: "/v1/chat/completions",
      method: "POST",
      headers: { "content-type": "application/json" },
      body,
    });
    let output = "";
    for (const event of (await response.body.text()).split("\n\n"))
      if (event.startsWith("data: {")) output += JSON.parse(event.slice(6)).choices[0]?.delta.content ?? "";
    passed += Number(output.includes(content));
    writeSync(file, `${JSON.stringify({ content, output })}\n`);
  }
}

await Promise.all(Array.from({ length: 32 }, lane));
await agent.close();
console.log(passed);
