// The ways in which binary files store a real number, under NumPy's names.
import { Matrix, type Values } from "../linalg/matrix";
import { clamp } from "../linalg/statistics";

type Encode = (view: DataView, offset: number, value: number, littleEndian: boolean) => void;
export type Decode = (view: DataView, offset: number, littleEndian: boolean) => number;

function decodeHalf(bits: number): number {
  const [sign, exponent, fraction] = [bits >> 15 ? -1 : 1, (bits >> 10) & 31, (bits & 1023) / 1024];
  if (exponent === 31) return fraction > 0 ? NaN : sign * Infinity;
  return exponent === 0 ? sign * 2 ** -14 * fraction : sign * 2 ** (exponent - 15) * (1 + fraction);
}

export const DECODERS = {
  f8: (view, at, little) => view.getFloat64(at, little),
  f4: (view, at, little) => view.getFloat32(at, little),
  f2: (view, at, little) => decodeHalf(view.getUint16(at, little)),
  i8: (view, at, little) => Number(view.getBigInt64(at, little)),
  u8: (view, at, little) => Number(view.getBigUint64(at, little)),
  i4: (view, at, little) => view.getInt32(at, little),
  u4: (view, at, little) => view.getUint32(at, little),
  i2: (view, at, little) => view.getInt16(at, little),
  u2: (view, at, little) => view.getUint16(at, little),
  i1: (view, at) => view.getInt8(at),
  u1: (view, at) => view.getUint8(at),
  b1: (view, at) => view.getUint8(at),
} as const satisfies Record<string, Decode>;

export type NumberType = keyof typeof DECODERS;

/** Beyond the largest, it gives that. */
function encodeHalf(value: number): number {
  if (Number.isNaN(value)) return 0x7e00;
  const size = Math.min(Math.abs(value), 65_504);
  const exponent = Math.max(Math.floor(Math.log2(size)), -14);
  // A fraction that rounds up to 2 carries into the exponent.
  return (
    (value < 0 ? 0x8000 : 0) + ((exponent + 14) << 10) + Math.round(size * 2 ** (10 - exponent))
  );
}

/* eslint-disable @typescript-eslint/no-confusing-void-expression -- a line for each type */
export const ENCODERS: Readonly<Record<NumberType, Encode>> = {
  f8: (view, at, value, little) => view.setFloat64(at, value, little),
  f4: (view, at, value, little) => view.setFloat32(at, value, little),
  f2: (view, at, value, little) => view.setUint16(at, encodeHalf(value), little),
  i8: (view, at, value, little) => view.setBigInt64(at, BigInt(value), little),
  u8: (view, at, value, little) => view.setBigUint64(at, BigInt(value), little),
  i4: (view, at, value, little) => view.setInt32(at, value, little),
  u4: (view, at, value, little) => view.setUint32(at, value, little),
  i2: (view, at, value, little) => view.setInt16(at, value, little),
  u2: (view, at, value, little) => view.setUint16(at, value, little),
  i1: (view, at, value) => view.setInt8(at, value),
  u1: (view, at, value) => view.setUint8(at, value),
  b1: (view, at, value) => view.setUint8(at, value),
};
/* eslint-enable @typescript-eslint/no-confusing-void-expression */

/** The nearest value that the type holds. */
export function nearestOf(type: NumberType, value: number): number {
  if (type === "f8") return value;
  if (type === "f4") return Math.fround(clamp(value, -3.4e38, 3.4e38));
  if (type === "f2") return decodeHalf(encodeHalf(value));
  const isSigned = type.startsWith("i");
  const count = type === "b1" ? 2 : 2 ** (8 * bytesOf(type) - Number(isSigned));
  return clamp(
    Math.round(value) + 0,
    isSigned ? -count : 0,
    Math.floor(count * (1 - Number.EPSILON)),
  );
}

export const isNumberType = (name: string): name is NumberType => Object.hasOwn(DECODERS, name);

export const bytesOf = (type: NumberType): number => Number(type[1]);

/** Zeros, in the precision that the type calls for. */
export const matrixFor = (type: NumberType, rows: number, columns: number): Matrix<Values> =>
  type === "f4"
    ? new Matrix(rows, columns, new Float32Array(rows * columns))
    : new Matrix(rows, columns);
