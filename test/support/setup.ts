import { mkdtempSync, realpathSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

/** One folder holds every test's files, and goes when the tests end. */
export default function setup() {
  const scratch = realpathSync(mkdtempSync(join(tmpdir(), "kit-test-")));
  process.env.KIT_TEST_SCRATCH = scratch;
  return () => rmSync(scratch, { recursive: true, force: true });
}
