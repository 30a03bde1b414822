// The files in fixtures/npy and fixtures/npz were written by NumPy; each make.py says how.
import { readdirSync, readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { expect, test } from "vitest";
import { readMatrix, writeMatrix } from "../../lib";
import { failure } from "../support/expect";
import { fixture, FIXTURE_VALUES, scratch, survivorsOfMutation } from "../support/files";

const sample = (name) => fixture(`npy/${name}.npy`);

test.each(["f8", "f4", "f2", "i8", "u1", "big-endian-i2", "fortran", "version-2"])(
  "reads %s",
  async (name) => {
    const table = await readMatrix(sample(name));
    expect(table.toArray()).toEqual(FIXTURE_VALUES);
    expect(table.data).toBeInstanceOf(name === "f4" ? Float32Array : Float64Array);
  },
);

test("a vector is one column", async () => {
  expect((await readMatrix(sample("vector"))).toArray()).toEqual([[1], [2], [3]]);
});

test.each([
  ["complex", /complex numbers/],
  ["text", /text/],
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

test("a compressed header that claims too much is refused before the data is looked at", async () => {
  const header = readFileSync(sample("f8"), "latin1").replace(
    "(2, 3), }        ",
    "(60000, 60000), }",
  );
  await expect(
    readMatrix(scratch().write("in.npy.gz", gzipSync(Buffer.from(header, "latin1")))),
  ).rejects.toEqual(
    failure("RPCA_INVALID_FILE", /at most 1073741824 entries, got 60000 × 60000; --max-entries/),
  );
});

const archive = (name, options = {}) => readMatrix(fixture(`npz/${name}.npz`), options);

test("an archive gives its one matrix, or the one that is named", async () => {
  const tables = [
    await archive("stored"),
    await archive("compressed"),
    await archive("several", { variable: "b" }),
  ];
  expect(tables.map((table) => table.toArray())).toEqual(Array(3).fill(FIXTURE_VALUES));
  expect(tables[1].data).toBeInstanceOf(Float32Array);
  expect(tables[1].notes.readAs).toBe('variable "data", one of 3');
});

test.each([
  ["several", {}, /"a" \(2 × 3\), "b" \(2 × 3\), "z" \(complex.*--variable/],
  ["several", { variable: "z" }, /variable "z": expected a real matrix, got complex/],
  ["stored", { maxEntries: 5 }, /at most 5 entries/],
])("refuses the archive %s with %j", async (name, options, message) => {
  await expect(archive(name, options)).rejects.toEqual(failure("RPCA_INVALID_FILE", message));
});

test("a changed archive gives the same matrix or a clear error", async () => {
  const { write } = scratch();
  const read = (bytes) => readMatrix(write("in.npz", bytes));
  const survivors = await survivorsOfMutation(readFileSync(fixture("npz/stored.npz")), read);
  expect(new Set(survivors.map((table) => table.data.join()))).toEqual(new Set(["1,2,3,4,5,100"]));
});
