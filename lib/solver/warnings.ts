// A fit knows rows and columns by their indices alone. Whoever knows their names words its warnings.
const MOST_NAMED = 8;

export type LineKind = "row" | "column";

/** Plain data, which can come back from a worker thread. */
interface LineWarning {
  readonly kind: LineKind;
  readonly indices: readonly number[];
  /** How many more there are. */
  readonly others: number;
  /** The sentence, before and after the lines. */
  readonly parts: readonly string[];
}

export type Warning = string | LineWarning;

/** Such as "row 3", or "rows 3, 8, 21". */
export type NameLines = (kind: LineKind, indices: readonly number[]) => string;

export const byIndex: NameLines = (kind, indices) =>
  `${kind}${indices.length > 1 ? "s" : ""} ${indices.join(", ")}`;

export function worded(warning: Warning, nameLines = byIndex): string {
  if (typeof warning === "string") return warning;
  const { kind, indices, others, parts } = warning;
  const text = parts.join(nameLines(kind, indices) + (others > 0 ? ` and ${others} more` : ""));
  return text[0].toUpperCase() + text.slice(1);
}

/** The warning about some lines, if there are any. */
export function warnOf(
  kind: LineKind,
  lines: Uint32Array,
  sentence: (names: string) => string,
): Warning[] {
  const indices = [...lines.subarray(0, MOST_NAMED)];
  const others = lines.length - indices.length;
  return lines.length > 0 ? [{ kind, indices, others, parts: sentence("\0").split("\0") }] : [];
}

export const warnOfBadRows = (indices: Uint32Array): Warning[] =>
  warnOf(
    "row",
    indices,
    (rows) =>
      `The low-rank part explains little of ${rows}; most entries there are reported as outliers.`,
  );
