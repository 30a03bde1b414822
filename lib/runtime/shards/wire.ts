// What a coordinator and its workers say to each other, as JSON that keeps every bit of a number.
import { types } from "node:util";
import { Matrix } from "../../linalg/matrix";
import type { Pass } from "../../linalg/stream/pass";
import { indicesFrom } from "../../linalg/vector";

/** Raise it whenever a pass changes its meaning, so that an older worker refuses the request. */
export const PROTOCOL = 1;

/** A pass over some rows and columns of a .npy file. Its reply is the pass's `Totals`. */
export interface ShardRequest {
  readonly protocol: number;
  readonly path: string;
  readonly stamp: string;
  readonly rows: Uint32Array;
  readonly columns: Uint32Array;
  readonly pass: Pass;
}

type Tagged =
  | { $: "number"; text: string }
  | { $: "doubles" | "indices"; bytes: string }
  | { $: "range"; start: number; end: number }
  | { $: "matrix"; rows: number; columns: number; values: Float64Array };

const toBase64 = ({ buffer, byteOffset, byteLength }: ArrayBufferView): string =>
  Buffer.from(buffer, byteOffset, byteLength).toString("base64");

/** A copy, since a small Buffer lies anywhere in a shared pool. */
const fromBase64 = (text: string): ArrayBuffer =>
  new Uint8Array(Buffer.from(text, "base64")).buffer;

function tag(value: unknown): Tagged | undefined {
  if (typeof value === "number" && !Number.isFinite(value)) {
    return { $: "number", text: String(value) };
  }
  if (value instanceof Matrix) {
    const { rows, columns, data } = value as Matrix;
    return { $: "matrix", rows, columns, values: data };
  }
  if (types.isFloat64Array(value)) return { $: "doubles", bytes: toBase64(value) };
  if (!types.isUint32Array(value)) return undefined;
  const start = value.at(0) ?? 0;
  return value.every((index, k) => index === start + k)
    ? { $: "range", start, end: start + value.length }
    : { $: "indices", bytes: toBase64(value) };
}

function untag(value: Tagged): unknown {
  switch (value.$) {
    case "number":
      return Number(value.text);
    case "doubles":
      return new Float64Array(fromBase64(value.bytes));
    case "indices":
      return new Uint32Array(fromBase64(value.bytes));
    case "range":
      return indicesFrom(value.start, value.end);
    case "matrix":
      return new Matrix(value.rows, value.columns, value.values);
  }
}

export const encode = (message: object): string =>
  JSON.stringify(message, (_name, value: unknown) => tag(value) ?? value);

export const decode = (text: string): unknown =>
  JSON.parse(text, (_name, value: unknown) =>
    typeof value === "object" && value !== null && "$" in value ? untag(value as Tagged) : value,
  );
