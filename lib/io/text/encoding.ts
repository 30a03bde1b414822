// Which encoding a text is in. jschardet judges the code pages, and loads only for them.
import { TextDecoder } from "node:util";

const WESTERN = "windows-1252";
/** jschardet's names for the encodings in use today, and `TextDecoder`'s. */
const DETECTED: Readonly<Partial<Record<string, string>>> = {
  ...{ cp932: "shift_jis", shift_jis: "shift_jis", "euc-jp": "euc-jp" },
  ...{ gb18030: "gb18030", big5: "big5", cp949: "euc-kr", "euc-kr": "euc-kr" },
  ...{
    "koi8-r": "koi8-r",
    "iso-8859-2": "iso-8859-2",
    "iso-8859-7": "iso-8859-7",
    cp874: "windows-874",
  },
  ...Object.fromEntries(
    [0, 1, 2, 3, 4, 5, 6, 7].map((k) => [`windows-125${k}`, `windows-125${k}`]),
  ),
};
const LATIN = /125[0247]|8859-2/;
/** A few labels are little to go on, and most such files are Western. */
const WESTERN_ADVANTAGE = 2;
const [FEWEST_WORDS, MOST_WORDS] = [3, 2000];
const SOUND_ENOUGH = 0.9;
/** The second byte of a letter is never a digit, a space or a comma. */
const WORD = /[@-\xff]+/g;

/** What a word looks like when it is read in the wrong encoding. */
const GARBLED = new RegExp(
  [
    /[\p{Cc}\p{Co}\ufffd]|\p{Ll}(?![A-Z])\p{Lu}/u,
    /[£¥¤¦¨¯³¹¼-¾±¶÷ƒ†‡‰](\p{L}{2}|[_@^])|\p{L}[¤¦¨¯¶ƒ]/u,
    /[\xa1-\u024f\u2018-\u203a]{3}|[\xa1-\xaf\u2018-\u203a][\xa1-\xaf\u2018-\u203a]|[\uff61-\uff9f]\p{sc=Han}/u,
    /\p{sc=Hangul}\p{sc=Han}|\p{sc=Han}\p{sc=Hangul}/u,
    /[a-z][\u0370-\u0e7f]|[\u0370-\u0e7f][a-z]/iu,
  ]
    .map(({ source }) => source)
    .join("|"),
  "u",
);

function soundShare(sample: Buffer, encoding: string): number {
  const words = new TextDecoder(encoding).decode(sample, { stream: true }).trim().split(" ");
  return words.filter((word) => !GARBLED.test(word)).length / words.length;
}

/** UTF-16 shows in its byte-order mark, or in the zero bytes of digits and Latin letters. */
export function wideEncodingOf(start: Buffer): string | undefined {
  const [a, b, c, d] = start;
  if ((a === 0xff && b === 0xfe) || (a > 0 && b === 0 && c > 0 && d === 0)) return "utf-16le";
  if ((a === 0xfe && b === 0xff) || (a === 0 && b > 0 && c === 0 && d > 0)) return "utf-16be";
  return undefined;
}

/** The bytes may end inside a character. */
export function decodes(bytes: Uint8Array, encoding: string): boolean {
  try {
    new TextDecoder(encoding, { fatal: true }).decode(bytes, { stream: true });
    return true;
  } catch {
    return false;
  }
}

/** Other encodings spell a character of UTF-8 only by chance, so a text with as many of those as faults is damaged UTF-8. */
function looksLikeUtf8(bytes: Buffer): boolean {
  const text = new TextDecoder("utf-8", { ignoreBOM: true }).decode(bytes, { stream: true });
  const [sound, faulty] = [/[\u0080-\ufffc]/g, /\ufffd/g].map(
    (kind) => text.match(kind)?.length ?? 0,
  );
  return faulty === 0 || (sound >= faulty && !bytes.includes(0)) || text.startsWith("\ufeff");
}

/** @param bytes Some of a text, with a byte beyond ASCII. */
export async function detectEncoding(bytes: Buffer): Promise<string> {
  if (looksLikeUtf8(bytes)) return "utf-8";
  // Numbers say nothing of the language, and a word that comes again says nothing more.
  const words = [...new Set(bytes.toString("latin1").match(WORD))].filter((word) =>
    /[\x80-\xff]/.test(word),
  );
  const sample = Buffer.from(`${words.slice(0, MOST_WORDS).join(" ")} `, "latin1");
  const couldBeWestern = soundShare(sample, WESTERN) > SOUND_ENOUGH;
  if (couldBeWestern && words.length < FEWEST_WORDS) return WESTERN;

  const { detectAll } = await import("jschardet");
  const guesses = detectAll(sample, { minimumThreshold: 0 }).flatMap(({ encoding, confidence }) => {
    const name = DETECTED[encoding?.toLowerCase() ?? ""];
    if (!name || (couldBeWestern && !LATIN.test(name)) || !decodes(bytes, name)) return [];
    const advantage = name === WESTERN && couldBeWestern ? WESTERN_ADVANTAGE : 1;
    return { name, merit: advantage * confidence * soundShare(sample, name) ** 2 };
  });
  return guesses.sort((a, b) => b.merit - a.merit).at(0)?.name ?? WESTERN;
}
