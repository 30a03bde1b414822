import { describe, mismatch } from "../errors";
import { Matrix, type Values } from "../linalg/matrix";

export interface Labels {
  /** The label column of a text file. */
  readonly rowLabels?: readonly string[];
  /** The header of a text file, without the cell above the label column. */
  readonly columnLabels?: readonly string[];
  /** The cell above the label column. */
  readonly corner?: string;
}

/** For text files. Each is worked out from the file when left out. */
export interface ReadOptions {
  /** Whether the first line names the columns. */
  readonly header?: boolean;
  /** Whether the first column names the rows. */
  readonly labels?: boolean;
}

/** A matrix from a file, with the labels that it had. */
export class Table extends Matrix<Values> implements Labels {
  readonly rowLabels?: readonly string[];
  readonly columnLabels?: readonly string[];
  readonly corner?: string;

  constructor({ rows, columns, data }: Matrix<Values>, labels: Labels = {}) {
    super(rows, columns, data);
    this.rowLabels = labels.rowLabels;
    this.columnLabels = labels.columnLabels;
    this.corner = labels.corner;
  }
}

/** Refuses two equally long lists of labels that differ. `place` is completed with the position. */
export function requireSameLabels(
  place: string,
  actual: Labels["rowLabels"],
  expected: Labels["rowLabels"],
  source: string,
): void {
  if (!actual || actual.length !== expected?.length) return;
  const at = actual.findIndex((label, i) => label.trim() !== expected[i].trim());
  if (at < 0) return;
  throw mismatch(
    "RPCA_INVALID_FILE",
    `${place} ${at}`,
    `the label ${describe(expected[at])}, as in ${source}`,
    describe(actual[at]),
  );
}
