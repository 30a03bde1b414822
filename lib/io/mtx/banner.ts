// The first line of a Matrix Market file, and the comments in which we keep labels.
import { describe } from "../../errors";
import { invalidFile } from "../files";
import type { Labels } from "../table";

export interface Banner {
  readonly isCoordinate: boolean;
  /** Entries have no value, and stand for 1. */
  readonly isPattern: boolean;
  /** What an entry is multiplied by to give its mirror image; 0 if it has none. */
  readonly mirror: number;
}

const MIRRORS = new Map([
  ["general", 0],
  ["symmetric", 1],
  ["hermitian", 1],
  ["skew-symmetric", -1],
]);

export function parseBanner(place: string, text: string): Banner {
  const [mark, object, layout, field, symmetry] = text.trim().toLowerCase().split(/\s+/);
  if (field === "complex") throw invalidFile(place, "real numbers", "complex numbers");
  const mirror = MIRRORS.get(symmetry);
  const isKnown =
    /^%%?matrixmarket$/.test(mark) &&
    object === "matrix" &&
    /^(coordinate (pattern|real|double|integer)|array (real|double|integer))$/.test(
      `${layout} ${field}`.replace("unsigned-", ""),
    );
  if (!isKnown || mirror === undefined) {
    throw invalidFile(
      place,
      'a banner such as "%%MatrixMarket matrix array real general"',
      describe(text),
    );
  }
  return { isCoordinate: layout === "coordinate", isPattern: field === "pattern", mirror };
}

/** One comment a label, since the format limits the length of a line. */
export function* labelComments({
  corner,
  rowLabels = [],
  columnLabels = [],
}: Labels): Generator<string> {
  if (corner !== undefined) yield `%rpca corner ${JSON.stringify(corner)}`;
  for (const label of rowLabels) yield `%rpca row ${JSON.stringify(label)}`;
  for (const label of columnLabels) yield `%rpca column ${JSON.stringify(label)}`;
}

const LABEL_COMMENT =
  /^%rpca (corner|row|column) ("(?:[^"\\\p{Cc}]|[\x7f-\x9f]|\\["\\bfnrt]|\\u[\da-f]{4})*")$/u;

/** Labels that do not fit the matrix are just comments. */
export function labelsIn(comments: readonly string[], rows: number, columns: number): Labels {
  const matches = comments.map((comment) => LABEL_COMMENT.exec(comment));
  const labelsOf = (kind: string, count: number): string[] | undefined => {
    const labels = matches.flatMap((match) =>
      match?.[1] === kind ? [JSON.parse(match[2]) as string] : [],
    );
    return labels.length === count ? labels : undefined;
  };
  return {
    corner: labelsOf("corner", 1)?.[0],
    rowLabels: labelsOf("row", rows),
    columnLabels: labelsOf("column", columns),
  };
}
