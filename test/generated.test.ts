import { expect, test } from "vitest";
import { jsonSchemas } from "../kit/issue/json-schemas.ts";

// "npm run generate" rewrites these files.
test.each([...jsonSchemas()])("spec/schemas/%s is current", async (name, text) => {
  await expect(text).toMatchFileSnapshot(`../spec/schemas/${name}`);
});
