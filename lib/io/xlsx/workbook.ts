// The parts of a workbook, and what its sheets share.
import { posix } from "node:path";
import { invalidFile } from "../files";
import { MOST_WORKBOOK_BYTES, requireAtMost } from "../limits";
import { wideEncodingOf } from "../text/encoding";
import type { Member } from "../zip";
import { builtInFormat, dateReader } from "./dates";
import { attribute, elements, firstOf, itemsOf, unescaped } from "./xml";

export interface Tab {
  readonly name: string;
  /** The part with its cells. A chart has none. */
  readonly part?: string;
  readonly isHidden: boolean;
}

export interface Workbook {
  readonly main: string;
  readonly styles?: string;
  readonly tabs: readonly Tab[];
  readonly strings: readonly string[];
  /** For each style. */
  readonly dateReaders: readonly ReturnType<typeof dateReader>[];
  textOf(part: string): Promise<string>;
}

/** Of a string, in runs or not. The spelling aids of Japanese are no part of it. */
export const stringOf = (xml: string): string =>
  Array.from(elements(xml.replace(/<(\w+:)?rPh\b.*?<\/(\w+:)?rPh>/gs, ""), "t"), ({ inner }) =>
    unescaped(inner),
  ).join("");

function dateReadersOf(styles: string, system: 1900 | 1904): Workbook["dateReaders"] {
  const formats = new Map(
    itemsOf(styles, "numFmts", "numFmt").map((each) => [
      attribute(each, "numFmtId"),
      attribute(each, "formatCode"),
    ]),
  );
  return itemsOf(styles, "cellXfs", "xf").map((style) => {
    const id = attribute(style, "numFmtId");
    return dateReader(formats.get(id) ?? builtInFormat(Number(id)), system);
  });
}

export const isSamePart = (a: string, b?: string): boolean => a.toLowerCase() === b?.toLowerCase();

export async function openWorkbook(path: string, members: readonly Member[]): Promise<Workbook> {
  const parts = members.filter(({ name }) => /\.(xml|rels)$/i.test(name));
  const size = parts.reduce((total, part) => total + part.size, 0);
  requireAtMost(path, size, MOST_WORKBOOK_BYTES, "bytes in an unpacked workbook");
  const find = (part?: string): Member | undefined =>
    parts.find(({ name }) => isSamePart(name, part));
  const textOf = async (part: string): Promise<string> => {
    const member = find(part);
    if (!member) throw invalidFile(path, "an .xlsx workbook", `one that lacks its part ${part}`);
    // The checksum is tested only at the end, which a read of the claimed size does not reach.
    const bytes = await member.read(async (source) =>
      Buffer.concat([await source.whole(), await source.peek(1)]),
    );
    return new TextDecoder(wideEncodingOf(bytes) ?? "utf-8").decode(bytes);
  };
  const linksOf = async (part: string): Promise<{ id?: string; kind: string; part: string }[]> => {
    const folder = posix.dirname(part);
    const xml = await textOf(posix.join(folder, "_rels", `${posix.basename(part)}.rels`));
    return Array.from(elements(xml, "Relationship"), (link) => ({
      id: attribute(link, "Id"),
      kind: posix.basename(attribute(link, "Type") ?? ""),
      part: posix.resolve("/", folder, attribute(link, "Target") ?? "").slice(1),
    }));
  };

  const roots = find("_rels/.rels") ? await linksOf("") : [];
  const main = roots.find(({ kind }) => kind === "officeDocument")?.part ?? "xl/workbook.xml";
  const [book, links] = [await textOf(main), await linksOf(main)];
  const partOf = (wanted: string): string | undefined =>
    find(links.find(({ kind }) => kind === wanted)?.part)?.name;
  const [styles, strings] = [partOf("styles"), partOf("sharedStrings")];
  const system = /^(1|true)$/.test(attribute(firstOf(book, "workbookPr"), "date1904") ?? "")
    ? 1904
    : 1900;
  return {
    main,
    styles,
    tabs: Array.from(elements(book, "sheet"), (tab) => ({
      name: attribute(tab, "name") ?? "",
      part: links.find(({ id, kind }) => id === attribute(tab, "\\w+:id") && kind === "worksheet")
        ?.part,
      isHidden: /hidden/i.test(attribute(tab, "state") ?? ""),
    })),
    strings: strings
      ? Array.from(elements(await textOf(strings), "si"), ({ inner }) => stringOf(inner))
      : [],
    dateReaders: styles ? dateReadersOf(await textOf(styles), system) : [],
    textOf,
  };
}
