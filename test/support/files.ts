import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { onTestFinished } from "vitest";

export const root = join(__dirname, "../..");
export const fixture = (name) => join(root, "test/fixtures", name);

/** A folder that lasts for one test. */
export function scratch() {
  const folder = mkdtempSync(join(tmpdir(), "rpca-test-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const path = (...names) => join(folder, ...names);
  const write = (name, content) => {
    writeFileSync(path(name), content);
    return path(name);
  };
  return { path, write };
}
