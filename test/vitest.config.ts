import { tmpdir } from "node:os";
import { join } from "node:path";
import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["test/**/*.test.ts"],
    globalSetup: ["test/support/setup.ts"],
    testTimeout: 180_000,
    hookTimeout: 300_000,
    maxWorkers: 2,
    reporters: ["dot"],
    env: { KIT_CACHE_DIR: process.env.KIT_CACHE_DIR ?? join(tmpdir(), "almanac-kit-test-cache") },
  },
});
