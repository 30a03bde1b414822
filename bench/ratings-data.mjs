// A table like those of film ratings, and its files. Nothing here uses the library.
import { closeSync, openSync, writeFileSync, writeSync } from "node:fs";
import { ZipFile } from "yazl";
import { generator } from "../test/support/planted.mjs";

const TASTES = 5;
const FEWEST_A_USER = 20;
const HELD_OUT = 0.05;

/** Active users and popular items have most entries. A rating is two biases, weak tastes and noise, in whole stars. */
export function ratings({ rows, columns, entries }) {
  const { uniform, gaussian } = generator(1);
  const draw = (count, make) => Float64Array.from({ length: count }, make);
  const [users, items] = [rows, columns].map((count) => ({
    biases: draw(count, () => 0.4 * gaussian()),
    tastes: draw(count * TASTES, () => 0.45 * gaussian()),
  }));
  const activity = draw(rows, () => Math.exp(gaussian()));
  const share =
    (entries / (1 - HELD_OUT) - FEWEST_A_USER * rows) / activity.reduce((a, b) => a + b);
  const counts = activity.map((each) =>
    Math.min(Math.round(FEWEST_A_USER + Math.max(share, 0) * each), Math.floor(columns / 2)),
  );
  const room = counts.reduce((a, b) => a + b);
  const [train, test] = [room, Math.ceil(2 * HELD_OUT * room)].map((size) => ({
    rowIndices: new Uint32Array(size),
    columnIndices: new Uint32Array(size),
    values: new Float32Array(size),
    count: 0,
  }));
  const lastUser = new Int32Array(columns).fill(-1);
  counts.forEach((count, i) => {
    for (let given = 0; given < count;) {
      const j = Math.floor(columns * uniform() ** 3);
      if (lastUser[j] === i) continue;
      lastUser[j] = i;
      given++;
      let value = 3.5 + users.biases[i] + items.biases[j] + 0.7 * gaussian();
      for (let k = 0; k < TASTES; k++) {
        value += users.tastes[i * TASTES + k] * items.tastes[j * TASTES + k];
      }
      const list = uniform() < HELD_OUT ? test : train;
      list.rowIndices[list.count] = i;
      list.columnIndices[list.count] = j;
      list.values[list.count++] = Math.min(Math.max(Math.round(value), 1), 5);
    }
  });
  return [train, test].map(({ count, ...lists }) => ({
    rows,
    columns,
    ...Object.fromEntries(
      Object.entries(lists).map(([key, list]) => [key, list.subarray(0, count)]),
    ),
  }));
}

function writeLines(path, head, delimiter, { rowIndices, columnIndices, values }) {
  const file = openSync(path, "w");
  let text = head;
  values.forEach((value, k) => {
    text += `${rowIndices[k] + 1}${delimiter}${columnIndices[k] + 1}${delimiter}${value}\n`;
    if (text.length < 2 ** 16) return;
    writeSync(file, text);
    text = "";
  });
  writeSync(file, text);
  closeSync(file);
}

function npy(descr, shape, list) {
  const text = `{'descr': '${descr}', 'fortran_order': False, 'shape': ${shape}, }\n`;
  const head = `\x93NUMPY\x01\x00${String.fromCharCode(text.length)}\x00${text}`;
  const body = new Uint8Array(list.buffer, list.byteOffset, list.byteLength);
  return Buffer.concat([Buffer.from(head, "latin1"), body]);
}

async function writeNpz(path, { rows, columns, rowIndices, columnIndices, values }) {
  const length = `(${values.length},)`;
  const members = {
    "row.npy": npy("<i4", length, rowIndices),
    "col.npy": npy("<i4", length, columnIndices),
    "format.npy": npy("|S3", "()", Buffer.from("coo")),
    "shape.npy": npy("<i4", "(2,)", Int32Array.of(rows, columns)),
    "data.npy": npy("<f4", length, values),
  };
  const zip = new ZipFile();
  for (const [name, bytes] of Object.entries(members)) zip.addBuffer(bytes, name);
  zip.end();
  writeFileSync(path, Buffer.concat(await zip.outputStream.toArray()));
}

export const WRITERS = {
  csv: (path, triples) => writeLines(path, "user,item,rating\n", ",", triples),
  mtx(path, triples) {
    const sizes = `${triples.rows} ${triples.columns} ${triples.values.length}`;
    writeLines(path, `%%MatrixMarket matrix coordinate integer general\n${sizes}\n`, " ", triples);
  },
  npz: writeNpz,
};
