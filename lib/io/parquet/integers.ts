// Long integers without BigInt, which would cost more than all else that is done with a value.
// Each gives undefined unless doubles hold every one exactly.
import type * as Parquet from "hyparquet" with { "resolution-mode": "import" };

export function safeIntegers({
  buffer,
  byteOffset,
  length,
}: BigInt64Array): Float64Array | undefined {
  const halves = new Int32Array(buffer, byteOffset, 2 * length);
  const numbers = new Float64Array(length);
  for (let k = 0; k < length; k++) {
    numbers[k] = halves[2 * k + 1] * 2 ** 32 + (halves[2 * k] >>> 0);
    if (Math.abs(numbers[k]) > Number.MAX_SAFE_INTEGER) return undefined;
  }
  return numbers;
}

/** From bytes in two's complement, with the highest first. */
export function fixedDecimals(
  bytes: Uint8Array,
  count: number,
  { converted_type, type_length: width = 0, scale = 0 }: Parquet.SchemaElement,
): Float64Array | undefined {
  const unit = 10 ** scale;
  const isWhole = width > 0 && count >= 0 && count * width <= bytes.length;
  if (converted_type !== "DECIMAL" || !isWhole || unit === Infinity) return undefined;
  const numbers = new Float64Array(count);
  for (let k = 0; k < count; k++) {
    const end = (k + 1) * width;
    let at = end - width;
    // The bytes that only repeat the sign are most of them, and need no arithmetic.
    const sign = bytes[at] < 128 ? 0 : 255;
    while (at < end && bytes[at] === sign) at++;
    let whole = sign === 0 ? 0 : -1;
    for (; at < end; at++) whole = whole * 256 + bytes[at];
    if (Math.abs(whole) > Number.MAX_SAFE_INTEGER) return undefined;
    numbers[k] = whole / unit;
  }
  return numbers;
}
