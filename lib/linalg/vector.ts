// Helpers for vectors with an item for each row or column.
import { zeros } from "./slabs";

export const filled = (length: number, value: number): Float64Array => zeros(length).fill(value);

/** Several times faster than `Float64Array.from` or `map`. */
export function tabulate(length: number, item: (index: number) => number): Float64Array {
  const values = zeros(length);
  for (let i = 0; i < length; i++) values[i] = item(i);
  return values;
}

// These run thousands of times a fit. Through `tabulate`, each item would cost a call.

export function times(a: Float64Array, factor: number): Float64Array {
  const values = zeros(a.length);
  for (let i = 0; i < a.length; i++) values[i] = a[i] * factor;
  return values;
}

export function products(a: Float64Array, b: Float64Array): Float64Array {
  const values = zeros(a.length);
  for (let i = 0; i < a.length; i++) values[i] = a[i] * b[i];
  return values;
}

export function reciprocals(a: Float64Array): Float64Array {
  const values = zeros(a.length);
  for (let i = 0; i < a.length; i++) values[i] = 1 / a[i];
  return values;
}

export function roots(a: Float64Array): Float64Array {
  const values = zeros(a.length);
  for (let i = 0; i < a.length; i++) values[i] = Math.sqrt(a[i]);
  return values;
}

export function pick(a: Float64Array, indices: Uint32Array): Float64Array {
  const values = zeros(indices.length);
  for (let i = 0; i < indices.length; i++) values[i] = a[indices[i]];
  return values;
}

export function sum(values: Float64Array): number {
  let total = 0;
  for (let i = 0; i < values.length; i++) total += values[i];
  return total;
}

/** Of numbers between 1e-100 and 1e100. It multiplies for as long as it can, since logarithms are slow. */
export function meanLog(values: Float64Array): number {
  let [total, product] = [0, 1];
  for (let i = 0; i < values.length; i++) {
    product *= values[i];
    if (product > 1e-200 && product < 1e200) continue;
    total += Math.log(product);
    product = 1;
  }
  return (total + Math.log(product)) / values.length;
}

export function dot(a: Float64Array, b: Float64Array): number {
  let total = 0;
  for (let i = 0; i < a.length; i++) total += a[i] * b[i];
  return total;
}

export function largestSize(values: Float64Array): number {
  let largest = 0;
  for (let i = 0; i < values.length; i++) {
    const size = Math.abs(values[i]);
    // NaN wins, and stays.
    if (!(size <= largest) && largest === largest) largest = size;
  }
  return largest;
}

/** The Euclidean length, free of overflow and underflow. */
export function norm(values: Float64Array): number {
  const unit = largestSize(values) || 1;
  let total = 0;
  for (let i = 0; i < values.length; i++) total += (values[i] / unit) ** 2;
  return unit * Math.sqrt(total);
}

/** V8 keeps a tiny array on its own heap, and must move it off for a view. A copy costs less. */
export const firstOf = (indices: Uint32Array, count: number): Uint32Array =>
  indices.length <= 16 ? indices.slice(0, count) : indices.subarray(0, count);

export function indicesWhere(length: number, test: (index: number) => boolean): Uint32Array {
  const indices = new Uint32Array(length);
  let count = 0;
  for (let i = 0; i < length; i++) if (test(i)) indices[count++] = i;
  return firstOf(indices, count);
}

/** From `start` up to, but not including, `end`. */
export function indicesFrom(start: number, end: number): Uint32Array {
  const indices = new Uint32Array(end - start);
  for (let i = 0; i < indices.length; i++) indices[i] = start + i;
  return indices;
}

export const allIndices = (length: number): Uint32Array => indicesFrom(0, length);
