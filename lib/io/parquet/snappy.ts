// Snappy, the usual codec. hyparquet copies a byte at a time, which is a quarter of a whole read.

/** From this length on, a call to `set` costs less than a loop. */
const LONG_RUN = 64;

const viewOf = (bytes: Uint8Array): DataView =>
  new DataView(bytes.buffer, bytes.byteOffset, bytes.length);

function littleEndian(bytes: Uint8Array, at: number, count: number): number {
  let value = 0;
  for (let k = count - 1; k >= 0; k--) value = value * 256 + bytes[at + k];
  return value;
}

/** It may write three bytes beyond the run, which the next run writes over. */
function copyWords(from: DataView, start: number, to: DataView, at: number, length: number): void {
  for (let k = 0; k < length; k += 4) to.setInt32(at + k, from.getInt32(start + k, true), true);
}

/** False unless the input is sound, and fills the output exactly. */
export function unsnappy(input: Uint8Array, output: Uint8Array): boolean {
  const [from, to] = [viewOf(input), viewOf(output)];
  // The stream starts with the output's length, whose last byte is the first below 128.
  let read = input.findIndex((byte) => byte < 128) + 1;
  let written = 0;
  while (read > 0 && read < input.length) {
    const tag = input[read++];
    const kind = tag & 3;
    let length = kind === 1 ? ((tag >> 2) & 7) + 4 : (tag >> 2) + 1;
    const width = kind === 0 ? Math.max(length - 60, 0) : kind === 3 ? 4 : kind;
    if (read + width > input.length) return false;
    const operand = littleEndian(input, read, width);
    read += width;
    if (kind === 0) {
      if (width > 0) length = operand + 1;
      const room = Math.min(input.length - read, output.length - written);
      if (length > room) return false;
      if (length < LONG_RUN && length + 3 <= room) copyWords(from, read, to, written, length);
      else output.set(input.subarray(read, read + length), written);
      read += length;
    } else {
      const source = written - operand - (kind === 1 ? (tag >> 5) << 8 : 0);
      const room = output.length - written;
      if (source === written || source < 0 || length > room) return false;
      if (source + 4 <= written && length + 3 <= room) copyWords(to, source, to, written, length);
      else for (let k = 0; k < length; k++) output[written + k] = output[source + k];
    }
    written += length;
  }
  return written === output.length;
}
