// The files in fixtures/npy were written by NumPy; its make.py says how.
import { readdirSync, readFileSync } from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { readMatrix, writeMatrix } from "../../lib";
import { failure } from "../support/expect";
import { fixture, scratch } from "../support/files";

const sample = (name) => fixture(`npy/${name}.npy`);
const VALUES = [
  [1, 2, 3],
  [4, 5, 100],
];

test.each(["f8", "f4", "f2", "i8", "u1", "big-endian-i2", "fortran", "version-2"])(
  "reads %s",
  async (name) => {
    const table = await readMatrix(sample(name));
    expect(table.toArray()).toEqual(VALUES);
    expect(table.data).toBeInstanceOf(name === "f4" ? Float32Array : Float64Array);
  },
);

test("a vector is one column", async () => {
  expect((await readMatrix(sample("vector"))).toArray()).toEqual([[1], [2], [3]]);
});

test.each([
  ["complex", /complex numbers/],
  ["text", /text/],
  ["cube", /shape \(1, 2, 3\)/],
])("refuses %s by name", async (name, message) => {
  await expect(readMatrix(sample(name))).rejects.toEqual(failure("RPCA_INVALID_FILE", message));
});

test.each(["f8", "f4"])("writes %s byte for byte as NumPy does", async (name) => {
  const { path } = scratch();
  await writeMatrix(path("out.npy"), await readMatrix(sample(name)));
  expect(readFileSync(path("out.npy"))).toEqual(readFileSync(sample(name)));
  expect(readdirSync(path())).toEqual(["out.npy"]);
});

test("a file that is cut short, or claims too much, is refused", async () => {
  const { write } = scratch();
  const whole = readFileSync(sample("f8"));
  const boastful = Buffer.from(
    whole.toString("latin1").replace("(2, 3), }        ", "(60000, 60000), }"),
    "latin1",
  );
  for (const bytes of [
    boastful,
    ...[0, 5, 9, 60, 128, whole.length - 1].map((length) => whole.subarray(0, length)),
  ]) {
    await expect(readMatrix(write("in.npy", bytes))).rejects.toEqual(
      failure("RPCA_INVALID_FILE", /in.npy: expected/),
    );
  }
});

test("a changed header gives six entries or a clear error", async () => {
  const { write } = scratch();
  const check = async (position, byte) => {
    const bytes = readFileSync(sample("f8"));
    bytes[position] = byte;
    const outcome = await readMatrix(write("in.npy", bytes)).then(
      ({ data }) => data.length,
      ({ code }) => code,
    );
    expect([6, "RPCA_INVALID_FILE"]).toContain(outcome);
  };
  await fc.assert(fc.asyncProperty(fc.nat(75), fc.nat(255), check), { seed: 4, numRuns: 400 });
});
