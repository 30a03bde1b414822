// MATLAB's level 5 MAT-files, as `save -v6` and `save -v7` write them.
import { constants, inflateSync } from "node:zlib";
import { decoding, invalidFile } from "../files";
import { MOST_WHOLE_BYTES, requireAtMost, requireSize } from "../limits";
import type { ReadOptions } from "../options";
import { matrixSize, shapeText, unfolding, unlessPlain } from "../shape";
import type { Source } from "../source";
import { Table } from "../table";
import { chooseVariable, variableNotes } from "../variables";
import { type Description, entryBytesOf, readDescription, readEntries } from "./arrays";
import { type Element, ELEMENT, Elements, TAG_BYTES } from "./elements";

const HEADER_BYTES = 128;
/** Enough of a variable, compressed or not, to hold its description and the tags of its entries. */
const DESCRIPTION_BYTES = 2048;

interface Stored extends Description {
  readonly element: Element;
  /** Once inflated. */
  readonly length: number;
}

/** Returns whether the file is little-endian. */
function checkHeader(path: string, header: Buffer): boolean {
  const refuse = (got: string): never => {
    throw invalidFile(path, "a level 5 MAT-file", `${got}; in MATLAB or Octave, save it with -v7`);
  };
  const order = header.toString("latin1", 126, HEADER_BYTES);
  if (order !== "IM" && order !== "MI") refuse("level 4, text, or a file that is cut short");
  const version = header[order === "IM" ? 125 : 124];
  if (version !== 1) refuse(version === 2 ? "MAT 7.3, which is HDF5" : `version ${version}`);
  return order === "IM";
}

/** Inflates no more of a variable than its description takes. */
function describeVariable(file: Elements, element: Element): Stored {
  const { type, bytes } = element;
  if (type === ELEMENT.matrix) {
    return { ...readDescription(file.over(bytes)), element, length: bytes.length };
  }
  if (type !== ELEMENT.compressed) {
    throw file.damaged(`an element of type ${type} where a variable belongs`);
  }
  const start = inflateSync(bytes.subarray(0, DESCRIPTION_BYTES), {
    finishFlush: constants.Z_SYNC_FLUSH,
  });
  const { length } = file.over(start).tag();
  return { ...readDescription(file.over(start.subarray(TAG_BYTES))), element, length };
}

function partsOf(path: string, file: Elements, variable: Stored): Elements {
  const { element, length } = variable;
  if (element.type === ELEMENT.matrix) return file.over(element.bytes);
  const most = Math.min(MOST_WHOLE_BYTES, entryBytesOf(variable) + DESCRIPTION_BYTES);
  requireAtMost(path, length, most, `bytes for ${shapeText(variable.shape)} entries`);
  return file.over(
    file.over(inflateSync(element.bytes, { maxOutputLength: length + 2 * TAG_BYTES })).next().bytes,
  );
}

export async function readMat(source: Source, options: ReadOptions): Promise<Table> {
  const path = source.name;
  const littleEndian = checkHeader(path, await source.peek(HEADER_BYTES));
  const file = new Elements(path, (await source.whole()).subarray(HEADER_BYTES), littleEndian);
  return decoding(path, "a sound MAT-file", () => {
    const all: Stored[] = [];
    while (file.hasMore) all.push(describeVariable(file, file.next()));
    // A variable without a name is MATLAB's own store for objects.
    const variables = all.filter(({ name }) => name !== "");
    const chosen = chooseVariable(path, variables, options.variable);
    // An axis that is named counts the trailing 1s too, as it does in SciPy.
    const array = unfolding(path, options.axis ? chosen.fullShape : chosen.shape, options.axis);
    const { rows, columns } = matrixSize(array);
    requireSize(path, rows, columns, options.maxEntries);
    const parts = partsOf(path, file, chosen);
    return new Table(readEntries(parts, readDescription(parts), array), {
      ...unlessPlain(array),
      notes: variableNotes(chosen, variables, options.variable),
    });
  });
}
