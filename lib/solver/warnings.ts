const MOST_NAMED = 8;

/** "row 3", or "rows 3, 8, 21 and 40 more". Indices count from 0. */
export function nameLines(kind: "row" | "column", indices: Uint32Array): string {
  const named = indices.subarray(0, MOST_NAMED).join(", ");
  const others = indices.length - MOST_NAMED;
  return `${kind}${indices.length > 1 ? "s" : ""} ${named}${others > 0 ? ` and ${others} more` : ""}`;
}

/** The warning about some lines, if there are any. */
export function warnOf(
  kind: "row" | "column",
  indices: Uint32Array,
  sentence: (names: string) => string,
): string[] {
  return indices.length > 0 ? [sentence(nameLines(kind, indices))] : [];
}

export const warnOfBadRows = (indices: Uint32Array): string[] =>
  warnOf(
    "row",
    indices,
    (rows) =>
      `The low-rank part explains little of ${rows}; most entries there are reported as outliers.`,
  );
