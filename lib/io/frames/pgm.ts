// Netpbm's grey maps, in bytes (P5) or in text (P2).
import { invalidFile } from "../files";
import { type Picture, requirePixels } from "./picture";

const GAP = "(?:\\s|#[^\\r\\n]*[\\r\\n])+";
const HEADER = new RegExp(`^P([25])${GAP}(\\d+)${GAP}(\\d+)${GAP}(\\d+)\\s`);
const LONGEST_HEADER = 4096;

export function decodePgm(path: string, bytes: Buffer): Picture {
  const header = HEADER.exec(bytes.toString("latin1", 0, LONGEST_HEADER));
  if (!header) {
    throw invalidFile(path, "a PGM header: P2 or P5, width, height and white", "another");
  }
  const [kind, width, height, white] = header.slice(1).map(Number);
  requirePixels(path, { width, height });
  if (white < 1 || white > 0xffff) throw invalidFile(path, "white from 1 to 65535", String(white));

  const body = bytes.subarray(header[0].length);
  const itemBytes = white > 0xff ? 2 : 1;
  const words =
    kind === 2 ? body.toString("latin1").replace(/#.*/g, "").trim().split(/\s+/) : undefined;
  const count = words?.length ?? body.length / itemBytes;
  if (count !== width * height) {
    throw invalidFile(path, `${width} × ${height} pixels`, String(count));
  }

  const pixels = new Float32Array(count);
  for (let k = 0; k < count; k++) {
    pixels[k] = words
      ? /^\d+$/.test(words[k])
        ? Number(words[k])
        : NaN
      : body.readUIntBE(k * itemBytes, itemBytes);
    if (!(pixels[k] <= white)) {
      throw invalidFile(`${path}, pixel ${k + 1}`, `a number from 0 to ${white}`, "another");
    }
  }
  return { width, height, channels: 1, pixels, white };
}
