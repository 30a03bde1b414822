// How each of SciPy's sparse formats lists its entries.
import { MOST_DIMENSIONS } from "../limits";
import { stridesOf } from "../shape";
import type { Part, SparseMembers } from "./members";

export interface Listing {
  readonly members: SparseMembers;
  readonly shape: readonly number[];
  readonly data: Part;
  /** How far apart neighbours along each axis lie, in the offsets that `add` takes. */
  readonly strides: readonly number[];
  readonly add: (offset: number, value: number) => void;
}

async function coordinates({ members, shape, data, strides, add }: Listing): Promise<void> {
  const isJoined = members.has("coords") || shape.length !== 2;
  const coords = isJoined ? await members.integers("coords", 2) : undefined;
  if (coords) members.requireLength("coords", coords.shape[0], shape.length, "one for each axis");
  const lists = coords ? [coords] : [await members.integers("row"), await members.integers("col")];
  for (const { name, shape: lengths } of lists) {
    members.requireLength(name, lengths[lengths.length - 1], data.length, "one for each value");
  }
  const [perAxis, perEntry] = coords ? stridesOf(coords.shape, coords.columnMajor) : [0, 1];
  for (let k = 0; k < data.length; k++) {
    let offset = 0;
    for (let axis = 0; axis < shape.length; axis++) {
      const at = axis * perAxis + k * perEntry;
      offset += strides[axis] * members.index(coords ?? lists[axis], at, shape[axis]);
    }
    add(offset, data.at(k));
  }
}

/** Visits the items of each of `lines` lines, which are `length` long. */
async function forEachCompressed(
  { members, data }: Listing,
  [lines, length]: readonly number[],
  visit: (line: number, position: number, item: number) => void,
): Promise<void> {
  const [starts, indices] = [await members.integers("indptr"), await members.integers("indices")];
  members.requireLength("indptr", starts.length, lines + 1, "to suit the shape");
  members.requireLength("indices", indices.length, data.shape[0], "one for each value");
  if (starts.at(0) !== 0) throw members.wrong("indptr", "0 at place 0", String(starts.at(0)));
  for (let line = 0, item = 0; line < lines; line++) {
    const end = starts.at(line + 1);
    if (end < item || end > indices.length) {
      const expected = `a number from ${item} to ${indices.length}`;
      throw members.wrong("indptr", expected, `${end} at place ${line + 1}`);
    }
    for (; item < end; item++) visit(line, members.index(indices, item, length), item);
  }
}

function byRows(listing: Listing): Promise<void> {
  const { shape, strides, data, add } = listing;
  // A vector is stored as one row.
  const [size, [down, across]] =
    shape.length === 1 ? [shape, strides].map((each) => [1, ...each]) : [shape, strides];
  return forEachCompressed(listing, size, (i, j, item) => {
    add(i * down + j * across, data.at(item));
  });
}

const byColumns = (listing: Listing): Promise<void> =>
  byRows({ ...listing, shape: listing.shape.toReversed(), strides: listing.strides.toReversed() });

function byBlocks(listing: Listing): Promise<void> {
  const { members, shape, strides, data, add } = listing;
  const [, height, width] = data.shape;
  if (shape[0] % height !== 0 || shape[1] % width !== 0) {
    throw members.wrong("data", `blocks that tile ${shape.join(" × ")}`, `${height} × ${width}`);
  }
  const [perBlock, perRow, perColumn] = stridesOf(data.shape, data.columnMajor);
  return forEachCompressed(listing, [shape[0] / height, shape[1] / width], (down, across, item) => {
    for (let i = 0; i < height; i++) {
      for (let j = 0; j < width; j++) {
        add(
          (down * height + i) * strides[0] + (across * width + j) * strides[1],
          data.at(item * perBlock + i * perRow + j * perColumn),
        );
      }
    }
  });
}

/** A diagonal is stored by column, with padding where it lies outside the matrix. */
async function byDiagonals({ members, shape, strides, data, add }: Listing): Promise<void> {
  const offsets = await members.integers("offsets");
  members.requireLength("offsets", offsets.length, data.shape[0], "one for each diagonal");
  const [perDiagonal, perColumn] = stridesOf(data.shape, data.columnMajor);
  for (let k = 0; k < offsets.length; k++) {
    const offset = offsets.at(k);
    const end = Math.min(data.shape[1], shape[1], shape[0] + offset);
    for (let j = Math.max(offset, 0); j < end; j++) {
      add((j - offset) * strides[0] + j * strides[1], data.at(k * perDiagonal + j * perColumn));
    }
  }
}

interface Layout {
  /** The fewest and the most dimensions of the array. */
  readonly dimensions: readonly [number, number];
  readonly dataDimensions: number;
  readonly list: (listing: Listing) => Promise<void>;
}

export const LAYOUTS: ReadonlyMap<string, Layout> = new Map([
  ["csr", { dimensions: [1, 2], dataDimensions: 1, list: byRows }],
  ["csc", { dimensions: [2, 2], dataDimensions: 1, list: byColumns }],
  ["coo", { dimensions: [1, MOST_DIMENSIONS], dataDimensions: 1, list: coordinates }],
  ["bsr", { dimensions: [2, 2], dataDimensions: 3, list: byBlocks }],
  ["dia", { dimensions: [2, 2], dataDimensions: 2, list: byDiagonals }],
]);
