// A model applied to a file with too many rows to keep a factor for, one stretch of rows at a time.
import { EntryError } from "../../errors";
import { type Data, type Source, type Span, spans } from "../../linalg/source";
import { allIndices, indicesFrom } from "../../linalg/vector";
import type { ModelData } from "../../model/format";
import { fitNewRows, type NewRows } from "../../model/new-rows";

/** Enough for a stretch to show whether its rows are in order. */
const FEWEST_ROWS = 256;
const MOST_ENTRIES = 1 << 20;

export const stretchesOf = ({ rows, columns, copyLimit }: Source): Generator<Span> =>
  spans(rows, Math.max(Math.min(copyLimit / 2, MOST_ENTRIES) / columns, FEWEST_ROWS));

/** Runs `use` on some rows, and has an error about an entry count among all the rows. */
export function withRows<T>(data: Source, rows: Uint32Array, use: (part: Data) => T): T {
  try {
    return use(data.view(rows, allIndices(data.columns)));
  } catch (error) {
    if (!(error instanceof EntryError)) throw error;
    throw error.at(`data, row ${rows[error.row]}, column ${error.column}`);
  }
}

/** The model's last rows are the file's, so none of these follow them. */
export const fitStretch = (model: ModelData, data: Source, span: Span): NewRows =>
  withRows(data, indicesFrom(...span), (part) => fitNewRows({ ...model, past: undefined }, part));
