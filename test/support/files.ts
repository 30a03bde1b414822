import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import fc from "fast-check";
import { expect, onTestFinished } from "vitest";

export const root = join(__dirname, "../..");
export const fixture = (name) => join(root, "test/fixtures", name);

/** A folder that lasts for one test. */
export function scratch() {
  const folder = mkdtempSync(join(tmpdir(), "rpca-test-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const path = (...names) => join(folder, ...names);
  const write = (name, content) => {
    // Some file systems flush a file that is written over, which is slow.
    rmSync(path(name), { force: true });
    writeFileSync(path(name), content);
    return path(name);
  };
  return { path, write };
}

/**
 * Changes a few bytes of a file, or cuts it short, many times over. `read` must give a matrix or one
 * of our own errors each time. Returns the matrices.
 */
export async function survivorsOfMutation(bytes, read, runs = 250) {
  const place = fc.nat(bytes.length - 1);
  const byte = fc.oneof(fc.nat(255), fc.constantFrom(...Buffer.from('\0\n ",;.-19e#')));
  const changes = fc.array(fc.tuple(place, byte), { minLength: 1, maxLength: 3 });
  const survivors = [];
  const check = async (edits, length) => {
    const changed = Buffer.from(bytes);
    for (const [at, value] of edits) changed[at] = value;
    try {
      survivors.push(await read(changed.subarray(0, length)));
    } catch (error) {
      expect(error).toMatchObject({ name: "RpcaError", code: "RPCA_INVALID_FILE" });
    }
  };
  const length = fc.oneof({ arbitrary: fc.constant(bytes.length), weight: 5 }, place);
  await fc.assert(fc.asyncProperty(changes, length, check), { seed: 5, numRuns: runs });
  return survivors;
}

/** The matrix in most of the fixtures. */
export const FIXTURE_VALUES = [
  [1, 2, 3],
  [4, 5, 100],
];
