import { readdirSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { readMatrix, writeMatrix } from "../../lib";
import { writeAtomically } from "../../lib/io/files";
import { failure } from "../support/expect";
import { scratch } from "../support/files";

test("a failure in any file leaves every old file as it was, and no draft", async () => {
  const { path, write } = scratch();
  function* failing() {
    yield "half";
    throw new Error("midway");
  }
  const files = new Map([
    [write("a", "old"), ["new"]],
    [path("b"), failing()],
  ]);
  await expect(writeAtomically(files)).rejects.toThrow("midway");
  expect([readdirSync(path()), readFileSync(path("a"), "utf8")]).toEqual([["a"], "old"]);
});

test("the system's refusals name the file", async () => {
  const { path } = scratch();
  await expect(readMatrix(path("none.csv"))).rejects.toEqual(
    failure("RPCA_UNREADABLE", /none.csv.*no such file/),
  );
  await expect(readMatrix(path())).rejects.toEqual(failure("RPCA_UNREADABLE", /directory/));
  await expect(writeMatrix(path("no", "a.csv"), [[1]])).rejects.toEqual(
    failure("RPCA_UNWRITABLE", /a.csv/),
  );
  await expect(writeMatrix(path("a.xyz"), [[1]])).rejects.toEqual(
    failure("RPCA_INVALID_INPUT", /.csv or .npy/),
  );
});
