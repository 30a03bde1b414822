// Streams a text file again, handing over only the records that change.
import { changedSinceRead, type Content, inPieces } from "../files";
import type { LineEdits, Mending, NewLine } from "../origin";
import type { Source } from "../source";
import { LINE_END } from "./lines";
import type { Codec, RawText } from "./raw";

/** Records come without their line end, and go back raw. */
export interface RecordEditor {
  /** False if the record goes on in the next line. */
  isWhole(record: RawText): boolean;
  edit(record: RawText, edits: LineEdits): string;
  compose(line: NewLine, templates: ReadonlyMap<number, RawText>): string;
}

/** The lines of what has been read so far. */
class Lines {
  raw = "";
  /** Where the next line starts, and its number. */
  start = 0;
  line = 1;
  /** The file's own. */
  ending?: string;
  isLast = false;
  readonly #search = new RegExp(LINE_END, "g");

  /** Moves past a line, and gives where its text ends; or undefined, if more must be read first. */
  next(): number | undefined {
    const { raw, start, isLast } = this;
    this.#search.lastIndex = start;
    const found = this.#search.exec(raw);
    // A last carriage return may be half of a line end.
    const isCut = !found || (found[0] === "\r" && found.index === raw.length - 1);
    if (isLast ? start === raw.length : isCut) return undefined;
    this.ending ??= found?.[0];
    this.start = found ? this.#search.lastIndex : raw.length;
    this.line++;
    return found?.index ?? raw.length;
  }
}

async function* rawPieces(source: Source, codec: Codec): AsyncGenerator<string> {
  for await (const piece of source.pieces()) yield codec.toRaw(piece);
  yield "";
}

export async function* rewriteRecords(
  source: Source,
  codec: Codec,
  { edits, additions }: Mending,
  editor: RecordEditor,
): Content {
  const lines = new Lines();
  const templates = new Map<number, RawText>();
  const waiting = edits[Symbol.iterator]();
  let due = waiting.next();
  function* added(): Generator<string> {
    for (const line of additions?.lines ?? []) {
      yield (lines.ending ?? "\n") + editor.compose(line, templates);
    }
  }
  const nextRecord = (): [RawText, end: number] | undefined => {
    const { start, line } = lines;
    for (let end; (end = lines.next()) !== undefined;) {
      const record = codec.open(lines.raw.slice(start, end));
      if (editor.isWhole(record)) return [record, end];
    }
    Object.assign(lines, { start, line });
    return undefined;
  };

  for await (const piece of rawPieces(source, codec)) {
    Object.assign(lines, {
      raw: lines.raw.slice(lines.start) + piece,
      start: 0,
      isLast: piece === "",
    });
    let [result, done] = ["", 0];
    for (;;) {
      const { start, line } = lines;
      const own = !due.done && due.value.line === line ? due.value : undefined;
      if (!own && !additions?.templates.has(line) && line !== additions?.after) {
        if (lines.next() === undefined) break;
        continue;
      }
      const [record, end = 0] = nextRecord() ?? [];
      if (!record) break;
      if (additions?.templates.has(line)) templates.set(line, record);
      result += own
        ? lines.raw.slice(done, start) + editor.edit(record, own)
        : lines.raw.slice(done, end);
      done = end;
      if (own) due = waiting.next();
      if (line !== additions?.after) continue;
      yield codec.toBytes(result);
      result = "";
      for (const each of inPieces(added(), "")) yield codec.toBytes(each);
    }
    yield codec.toBytes(result + lines.raw.slice(done, lines.start));
  }
  if (!due.done) throw changedSinceRead(source.name);
}
