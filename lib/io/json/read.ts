// JSON and JSON Lines. A file is the latter if its first line is a whole value, and others follow.
import { isSampleFull } from "../grid/start";
import { MOST_LINE_LENGTH, requireAtMost } from "../limits";
import type { Reading } from "../options";
import type { Source } from "../source";
import { amend, type Table } from "../table";
import { encodingNote, forEachLine } from "../text/lines";
import { readDocument } from "./document";
import { type JsonLine, JsonLines } from "./lines";
import { parse, tryParse } from "./syntax";

export async function readJson(source: Source, options: Reading): Promise<Table> {
  const { name } = source;
  const texts: string[] = [];
  const early: JsonLine[] = [];
  let [filled, length] = [0, 0];
  let isLines: boolean | undefined;
  let lines: JsonLines | undefined;
  const encoding = await forEachLine(source, options.encoding, (text, line) => {
    const isBlank = text.trim() === "";
    if (!isBlank && ++filled === 2) {
      const first = {
        value: tryParse(texts.join("\n")),
        line: texts.findIndex((each) => each.trim() !== "") + 1,
      };
      isLines = first.value !== undefined;
      if (isLines) early.push(first);
    }
    length += text.length + 1;
    if (!isLines) {
      requireAtMost(name, length, MOST_LINE_LENGTH, "characters in JSON that is not JSON Lines");
      texts.push(text);
    } else if (!isBlank) {
      const each = { value: parse(name, text, line), line };
      if (lines) lines.add(each);
      else if (isSampleFull(early.push(each), length)) lines = new JsonLines(name, early, options);
    }
  });
  // A single record is JSON Lines too.
  const only = filled === 1 ? tryParse(texts.join("\n")) : undefined;
  const isFlat =
    typeof only === "object" &&
    only !== null &&
    Object.values(only).every((value) => typeof value !== "object" || value === null);
  if (isFlat) early.push({ value: only, line: texts.findIndex((each) => each.trim() !== "") + 1 });
  const table =
    early.length > 0
      ? (lines ?? new JsonLines(name, early, options)).finish(encoding)
      : readDocument(name, texts.join("\n"), options, encoding);
  return amend(table, { notes: { readAs: encodingNote(encoding, options.encoding) } });
}
