// Puts the changes in the order of the file.
import { MOST_ENTRIES } from "../io/limits";
import type { CellEdit, LineEdits, Mending, NewLine, Origin } from "../io/origin";
import { RowBuffer } from "../io/row-buffer";
import { allIndices } from "../linalg/vector";
import type { Change } from "./changes";

type Edit = Pick<Change, "place" | "old" | "value">;

function* byLine(edits: Iterable<Edit>): Generator<LineEdits> {
  let [line, cells]: [number, CellEdit[]] = [0, []];
  const whole = (): LineEdits => ({ line, cells: cells.sort((a, b) => a.field - b.field) });
  for (const { place, old, value } of edits) {
    if (place.line !== line && cells.length > 0) yield whole();
    if (place.line !== line) [line, cells] = [place.line, []];
    cells.push({ field: place.field, old, value });
  }
  if (cells.length > 0) yield whole();
}

/** Gives those of the lines that are there, or those of the pairs that have none. */
function sorted(changes: Iterable<Change>): (areNew: boolean) => Generator<Edit> {
  const buffer = new RowBuffer("the changes", 4, "f8", MOST_ENTRIES);
  for (const { place, old, value } of changes) buffer.add([place.line, place.field, old, value]);
  const { rows, data } = buffer.finish();
  const order = allIndices(rows).sort((a, b) => Math.abs(data[4 * a]) - Math.abs(data[4 * b]));
  return function* (areNew) {
    for (const k of order) {
      const [line, field, old, value] = data.subarray(4 * k, 4 * k + 4);
      if (line < 0 === areNew) yield { place: { line, field }, old, value };
    }
  };
}

export function mendingOf(
  changes: Iterable<Change>,
  { linesAre, pairs }: Origin,
  addLines = false,
): Mending {
  if (linesAre === "rows") return { edits: byLine(changes) };
  const editsOf = sorted(changes);
  function* lines(): Generator<NewLine> {
    for (const { line, cells } of byLine(editsOf(true))) {
      if (pairs) yield { copies: pairs.copiesFor(line), cells };
    }
  }
  const isAdding = addLines && pairs && !editsOf(true).next().done;
  return {
    edits: byLine(editsOf(false)),
    additions: isAdding ? { ...pairs, lines: lines() } : undefined,
  };
}
