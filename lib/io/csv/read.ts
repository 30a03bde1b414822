// Delimited text, read as a stream. The first lines settle how the rest are read.
import type { Body } from "../grid/body";
import { isSampleFull, SAMPLE, startBody } from "../grid/start";
import type { ReadOptions } from "../options";
import type { Source } from "../source";
import { amend, type Table } from "../table";
import { encodingNote, forEachLine } from "../text/lines";
import { chooseDelimiter, declaredDelimiter, delimiterNamed, isMarked } from "./delimiter";
import { RecordSplitter } from "./records";
import { textForm } from "./rewrite";
import { LineScanner } from "./scan";

interface Line {
  readonly text: string;
  readonly line: number;
}

interface Reading {
  readonly body: Body;
  readonly splitter: RecordSplitter;
  readonly scanner: LineScanner;
}

function begin(path: string, early: readonly Line[], options: ReadOptions): Reading {
  const declared = declaredDelimiter(early.at(0)?.text ?? "");
  const lines = early.slice(declared ? 1 : 0);
  const delimiter = delimiterNamed(
    options.delimiter ?? declared ?? chooseDelimiter(lines.map(({ text }) => text)),
  );
  const splitter = new RecordSplitter(path, delimiter);
  const records = lines.flatMap(({ text, line }) => splitter.take(text, line) ?? []);
  if (records.length === 0) splitter.finish();
  const body = startBody(path, records, options, { delimiter });
  return { body, splitter, scanner: new LineScanner(body, delimiter) };
}

function readLine({ body, splitter, scanner }: Reading, text: string, line: number): void {
  const mayBePlain = !splitter.isInsideQuotes && !isMarked(text, splitter.delimiter);
  if (mayBePlain && scanner.tryLine(text, line)) return;
  const record = splitter.take(text, line);
  if (record) body.add(record);
}

export async function readCsv(source: Source, options: ReadOptions): Promise<Table> {
  const early: Line[] = [];
  let [sampled, length] = [0, 0];
  let reading: Reading | undefined;
  const encoding = await forEachLine(source, options.encoding, (text, line) => {
    if (reading) {
      readLine(reading, text, line);
    } else if (line > (options.skip ?? 0)) {
      early.push({ text, line });
      // However long the comments at the top are, the sample reaches the data.
      if (/\d/.test(text) && !isMarked(text, ";")) {
        [sampled, length] = [sampled + 1, length + text.length];
      }
      if (isSampleFull(sampled, length) || early.length >= 20 * SAMPLE.lines) {
        reading = begin(source.name, early, options);
      }
    }
  });
  reading ??= begin(source.name, early, options);
  const { body, splitter } = reading;
  splitter.finish();
  const first = early.map(({ text }) => text);
  const table = body.finish(
    textForm(source.name, body, { delimiter: splitter.delimiter, encoding, early: first }),
  );
  return amend(table, { notes: { readAs: encodingNote(encoding, options.encoding) } });
}
