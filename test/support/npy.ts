// Writes .npy files of any type and order, without the library.

/** For values that half precision holds exactly. */
function halfBits(value) {
  if (!Number.isFinite(value)) return Number.isNaN(value) ? 0x7e00 : 0x7c00;
  const exponent = Math.max(Math.floor(Math.log2(Math.abs(value))), -14);
  return (value < 0 ? 0x8000 : 0) + (exponent + 14) * 1024 + Math.abs(value) * 2 ** (10 - exponent);
}

const SETTERS = {
  f8: ["setFloat64"],
  f4: ["setFloat32"],
  f2: ["setUint16", halfBits],
  i8: ["setBigInt64", BigInt],
  u8: ["setBigUint64", BigInt],
  i4: ["setInt32"],
  u4: ["setUint32"],
  i2: ["setInt16"],
  u2: ["setUint16"],
  i1: ["setInt8"],
  u1: ["setUint8"],
  b1: ["setUint8"],
};

export const NPY_TYPES = Object.keys(SETTERS);

export function npyBytes({ rows, columns, data }, descr = "<f8", fortran = false) {
  const text = `{'descr': '${descr}', 'fortran_order': ${fortran ? "True" : "False"}, 'shape': (${rows}, ${columns}), }\n`;
  const [size, [setter, convert = (value) => value]] = [Number(descr[2]), SETTERS[descr.slice(1)]];
  const body = new DataView(new ArrayBuffer(data.length * size));
  data.forEach((value, k) => {
    const place = fortran ? (k % columns) * rows + Math.floor(k / columns) : k;
    body[setter](place * size, convert(value), descr[0] !== ">");
  });
  const start = Buffer.from(
    `\x93NUMPY\x01\x00${String.fromCharCode(text.length)}\x00${text}`,
    "latin1",
  );
  return Buffer.concat([start, Buffer.from(body.buffer)]);
}
