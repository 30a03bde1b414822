// Describes a .npy file, so that it can be read in parts.
import { extname, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { describe, mismatch } from "../../errors";
import { type StoredMatrix, withFile } from "../../linalg/stream/stored";
import { matrixSize, unlessPlain } from "../shape";
import { NPY_HEADER_BYTES, parseNpyHeader } from "./header";

export const isFileName = (input: unknown): input is string | URL =>
  typeof input === "string" || input instanceof URL;

/** The whole path of a file that was given in place of a matrix. */
export function npyPath(file: unknown): string {
  const name = file instanceof URL && file.protocol === "file:" ? fileURLToPath(file) : file;
  // A whole path still means the same file after a change of working directory.
  if (typeof name === "string" && extname(name).toLowerCase() === ".npy") return resolve(name);
  throw mismatch(
    "RPCA_INVALID_INPUT",
    "data",
    "a matrix or a local .npy file (readMatrix reads other formats)",
    describe(name instanceof URL ? name.protocol : name),
  );
}

/** Reads only the header. The rows run along the first axis. */
export function storedNpy(path: string): StoredMatrix {
  return withFile({ path }, (open) => {
    const start = new Uint8Array(Math.min(NPY_HEADER_BYTES, open.size));
    open.read(start, 0);
    const header = parseNpyHeader(path, start, open.size);
    const { type, littleEndian, columnMajor, dataOffset } = header;
    const array = { shape: header.shape, axis: 0 };
    const size = { ...matrixSize(array), shape: unlessPlain(array)?.shape };
    return { path, stamp: open.stamp, type, littleEndian, columnMajor, ...size, dataOffset };
  });
}
