// Streams a text file as records of cells. Papa Parse does the tokenising.
import { createReadStream } from "node:fs";
import { Readable } from "node:stream";
import Papa from "papaparse";
import { mismatch } from "../../errors";
import { isNumber } from "./cells";

const DELIMITERS = [",", ";", "\t", "|"];
const PIECE_BYTES = 1 << 20;

export interface TextRecord {
  readonly cells: readonly string[];
  /** From 1, as in an editor. */
  readonly line: number;
}

function encodingOf(start: Buffer): string {
  if (start[0] === 0xff && start[1] === 0xfe) return "utf-16le";
  return start[0] === 0xfe && start[1] === 0xff ? "utf-16be" : "utf-8";
}

/** The file's text, with every line ending as "\n". */
async function* readText(path: string): AsyncGenerator<string> {
  let decoder: InstanceType<typeof TextDecoder> | undefined;
  let endedInReturn = false;
  const decode = (bytes?: Buffer): string => {
    try {
      const text = decoder?.decode(bytes, { stream: bytes !== undefined }) ?? "";
      if (!text.includes("\0")) return text;
    } catch {
      // Reported below, like any other bytes that are not text.
    }
    throw mismatch(
      "RPCA_INVALID_FILE",
      path,
      "a .npy file, or text in UTF-8 or UTF-16 with a byte-order mark",
      "other bytes",
    );
  };
  for await (const bytes of createReadStream(path, {
    highWaterMark: PIECE_BYTES,
  }) as AsyncIterable<Buffer>) {
    decoder ??= new TextDecoder(encodingOf(bytes), { fatal: true });
    const text = decode(bytes);
    yield (endedInReturn && text.startsWith("\n") ? text.slice(1) : text).replace(/\r\n?/g, "\n");
    endedInReturn = text.endsWith("\r");
  }
  decode();
}

/** The delimiter that splits the first lines evenly, into the most numbers. */
function chooseDelimiter(start: string): string {
  const unquoted = start.replace(/"[^"]*"/g, (cell) => cell.replace(/[",;\t|\n]/g, " "));
  const merits = DELIMITERS.map((delimiter) => {
    const { data } = Papa.parse<string[]>(unquoted, {
      delimiter,
      newline: "\n",
      preview: 20,
      skipEmptyLines: true,
    });
    const cells = data.flat();
    if (cells.length === data.length) return 0;
    // A stray delimiter of another kind inside a cell is a sign of the wrong choice.
    const clean = cells.filter((cell) => !/[;\t|]/.test(cell.trim()));
    return (clean.length === cells.length ? 2 : 1) + cells.filter(isNumber).length / cells.length;
  });
  return DELIMITERS[merits.indexOf(Math.max(...merits))];
}

function linesIn(cells: readonly string[]): number {
  let lines = 1;
  for (const cell of cells) if (cell.includes("\n")) lines += cell.split("\n").length - 1;
  return lines;
}

/** Calls `visit` on each record, blank ones too. What it throws ends the reading. */
export async function forEachRecord(
  path: string,
  visit: (record: TextRecord) => void,
): Promise<void> {
  const source = Readable.from(readText(path));
  let line = 1;
  try {
    await new Promise<void>((resolve, reject) => {
      Papa.parse<string[]>(source, {
        delimiter: chooseDelimiter,
        newline: "\n",
        step: ({ data: cells, errors }) => {
          if (errors.length > 0) {
            throw mismatch(
              "RPCA_INVALID_FILE",
              `${path}, line ${line}`,
              "a quoted cell to end in a quote",
              "a stray or missing one",
            );
          }
          visit({ cells, line });
          line += linesIn(cells);
        },
        complete: () => {
          resolve();
        },
        error: reject,
      });
    });
  } finally {
    source.destroy();
  }
}
