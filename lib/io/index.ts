// Reading and writing matrices. A format's code loads only when a file needs it.
import { extname } from "node:path";
import { fileURLToPath } from "node:url";
import { describe, mismatch } from "../errors";
import { type MatrixLike, requireCount, toNonEmptyMatrix } from "../linalg/input";
import type { Matrix, Values } from "../linalg/matrix";
import { BOOLEAN, checkOptions, type Checks } from "../solver/options";
import { csvContent } from "./csv/write";
import { accessing, type Content, writeAtomically } from "./files";
import { readNpy } from "./npy/read";
import { npyContent } from "./npy/write";
import { type Labels, type ReadOptions, Table } from "./table";

const FORMATS = ["csv", "npy"] as const;
export type Format = (typeof FORMATS)[number];

const READ_CHECKS: Checks<ReadOptions> = { header: BOOLEAN, labels: BOOLEAN };

function toPath(path: unknown): string {
  if (path instanceof URL) return fileURLToPath(path);
  if (typeof path === "string" && path !== "") return path;
  throw mismatch("RPCA_INVALID_INPUT", "path", "the name of a file", describe(path));
}

/** Anything that is not named .npy is read as delimited text. */
export const formatOf = (path: string): Format =>
  extname(path).toLowerCase() === ".npy" ? "npy" : "csv";

export const contentOf = (format: Format, matrix: Matrix<Values>, labels: Labels): Content =>
  format === "npy" ? npyContent(matrix) : csvContent(matrix, labels);

/** Reads a .npy file, or delimited text with or without a header and a label column. */
export async function readMatrix(file: string | URL, options: ReadOptions = {}): Promise<Table> {
  const path = toPath(file);
  checkOptions(options, READ_CHECKS, "readMatrix");
  if (formatOf(path) === "npy") {
    return new Table(await accessing(path, "read", () => readNpy(path)));
  }
  const { readCsv } = await import("./csv/read.js");
  return accessing(path, "read", () => readCsv(path, options));
}

/** Writes a .csv or .npy file atomically. CSV keeps the labels that `data` has. */
export async function writeMatrix(file: string | URL, data: MatrixLike & Labels): Promise<void> {
  const path = toPath(file);
  const format = FORMATS.find((name) => extname(path).toLowerCase() === `.${name}`);
  if (!format) {
    throw mismatch(
      "RPCA_INVALID_INPUT",
      "path",
      "a name that ends in .csv or .npy",
      describe(path),
    );
  }
  const matrix = toNonEmptyMatrix(data, "data");
  requireCount("rowLabels", data.rowLabels?.length ?? matrix.rows, matrix.rows, "labels");
  requireCount(
    "columnLabels",
    data.columnLabels?.length ?? matrix.columns,
    matrix.columns,
    "labels",
  );
  await writeAtomically(new Map([[path, contentOf(format, matrix, data)]]));
}
