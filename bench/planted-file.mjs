// Writes a planted problem to a .npy file a few rows at a time, so that it can be of any size.
import { closeSync, openSync, writeSync } from "node:fs";
import { npyHeader } from "../dist/io/npy/header.js";
import { outer } from "../dist/linalg/dense.js";
import { build, generator } from "../test/support/planted.mjs";

/** L = left · rightᵀ has entries of size 1. The same settings give the same factors. */
export function plantedFactors({ rows, columns, rank }) {
  const { gaussian } = generator(1);
  return {
    left: build(rows, rank, () => gaussian() / Math.sqrt(rank)),
    right: build(columns, rank, gaussian),
  };
}

/** These rows of L. */
export function truthRows({ left, right }, start, count) {
  const data = left.data.subarray(start * left.columns, (start + count) * left.columns);
  return outer({ rows: count, columns: left.columns, data }, right);
}

/** A splitmix32 stream, which is fast enough for billions of entries. */
function uniforms(seed) {
  const state = Int32Array.of(seed);
  return () => {
    let word = (state[0] += 0x9e3779b9);
    word = Math.imul(word ^ (word >>> 16), 0x21f0aaad);
    word = Math.imul(word ^ (word >>> 15), 0x735a2d97);
    return (((word ^ (word >>> 15)) >>> 0) + 0.5) / 2 ** 32;
  };
}

/** In one row of each `oddEvery`, all the entries are errors. */
export function writePlanted(path, settings) {
  const { rows, columns, corrupt = 0.1, noise = 0, oddEvery = Infinity } = settings;
  const factors = plantedFactors(settings);
  const uniform = uniforms(2);
  const deviates = build(1, 1 << 16, generator(3).gaussian).data;
  const file = openSync(path, "w");
  writeSync(file, npyHeader(rows, columns, 8));
  const blockRows = Math.ceil(2 ** 20 / columns);
  for (let start = 0; start < rows; start += blockRows) {
    const { data } = truthRows(factors, start, Math.min(blockRows, rows - start));
    for (let at = 0; at < data.length; at++) {
      if (noise > 0) data[at] += noise * deviates[Math.floor(uniform() * deviates.length)];
      const isOdd = (start + Math.floor(at / columns) + 1) % oddEvery === 0;
      if (isOdd || uniform() < corrupt) data[at] += 10 * uniform() - 5;
    }
    writeSync(file, data);
  }
  closeSync(file);
}
