// The sparse matrices and arrays of `scipy.sparse.save_npz`.
import { describe, RpcaError } from "../../errors";
import { requireSize } from "../limits";
import { rewrittenWhole } from "../matrix-form";
import { matrixFor, nearestOf } from "../number-types";
import type { ReadOptions } from "../options";
import { matrixSize, matrixStrides, unfolding, unlessPlain } from "../shape";
import type { Source } from "../source";
import { Table } from "../table";
import { type Member, withMembers } from "../zip";
import { LAYOUTS } from "./layouts";
import { SparseMembers } from "./members";
import { sparseContent, type SparseKind } from "./write";

export const isSparse = (members: readonly Member[]): boolean =>
  ["data.npy", "shape.npy", "format.npy"].every((part) =>
    members.some(({ name }) => name === part),
  );

async function shapeOf(
  members: SparseMembers,
  [fewest, most]: readonly [number, number],
): Promise<number[]> {
  const lengths = await members.integers("shape");
  if (lengths.length < fewest || lengths.length > most) {
    const expected = `${fewest < most ? `${fewest} to ` : ""}${most} lengths`;
    throw members.wrong("shape", expected, String(lengths.length));
  }
  const shape = Array.from({ length: lengths.length }, (_, k) => lengths.at(k));
  if (shape.every((length) => length > 0)) return shape;
  throw members.wrong("shape", "at least one entry", shape.join(" × "));
}

async function readEntries(
  members: SparseMembers,
  { axis, maxEntries }: ReadOptions,
): Promise<[Table, SparseKind]> {
  const format = await members.text("format");
  const layout = LAYOUTS.get(format);
  if (!layout) {
    throw members.wrong("format", `one of ${[...LAYOUTS.keys()].join(", ")}`, describe(format));
  }
  const array = unfolding(members.path, await shapeOf(members, layout.dimensions), axis);
  const { rows, columns } = matrixSize(array);
  requireSize(members.path, rows, columns, maxEntries);

  const data = await members.numbers("data", layout.dataDimensions);
  const matrix = matrixFor(data.type, rows, columns);
  const entries = matrix.data;
  // Repeated entries add up, as in SciPy, where true and true make true.
  const add = (at: number, value: number): void => {
    entries[at] = entries[at] === 0 ? value : data.type === "b1" ? 1 : entries[at] + value;
  };
  await layout.list({ members, shape: array.shape, data, strides: matrixStrides(array), add });
  const notes = { readAs: `sparse (${format}), with zero where no entry is listed` };
  return [
    new Table(matrix, { ...unlessPlain(array), notes }),
    { format, array, type: data.type, isArray: members.has("_is_array") },
  ];
}

export async function readSparse(
  path: string,
  members: readonly Member[],
  options: ReadOptions,
): Promise<Table> {
  if (options.variable !== undefined) {
    const message = `option variable: ${path} holds one sparse matrix, which has no name`;
    throw new RpcaError("RPCA_INVALID_OPTION", message);
  }
  const read = (those: readonly Member[]): Promise<[Table, SparseKind]> =>
    readEntries(new SparseMembers(path, those), options);
  const readAgain = async (source: Source): Promise<Table> =>
    (await withMembers(path, source.path ?? (await source.whole()), read))[0];
  const [table, kind] = await read(members);
  return rewrittenWhole(
    table,
    "npz",
    readAgain,
    (matrix) => sparseContent(matrix, kind),
    (value) => nearestOf(kind.type, value),
  );
}
