// The problem of Xue et al., sections 7.1 and 7.2, made in seconds at a size of 10,000.
import { add, identity, sideBySide, submatrix } from "../../dist/linalg/arrange.js";
import { inner, multiply, outer, qr, solve } from "../../dist/linalg/dense.js";
import { build, generator } from "../../test/support/planted.mjs";

const upTo = (count) => Uint32Array.from({ length: count }, (_, k) => k);

/** Moves a random choice of `count` items to the front, and gives a view of them. */
function draw(items, count, uniform) {
  for (let k = 0; k < count; k++) {
    const other = k + Math.floor(uniform() * (items.length - k));
    const item = items[other];
    items[other] = items[k];
    items[k] = item;
  }
  return items.subarray(0, count);
}

/** Columns of the Hartley transform with rows in random order and signs: dense, and orthonormal without a QR. */
function waves(size, uniform) {
  const [times, frequencies] = [0, 1].map(() => draw(upTo(size), size, uniform));
  const signs = Float64Array.from(times, () => Math.sign(uniform() - 0.5));
  const wave = Float64Array.from(
    upTo(size),
    (k) => Math.sqrt(2 / size) * Math.sin((2 * Math.PI * k) / size + Math.PI / 4),
  );
  return (first, count) =>
    build(size, count, (i, k) => signs[i] * wave[(times[i] * frequencies[first + k]) % size]);
}

/** An orthonormal basis of the factor, interwoven with `extra` orthonormal vectors outside it. */
function featuresFor(factor, extra, uniform) {
  const { rows: size, columns: rank } = factor;
  const own = qr(factor).q;
  const columns = waves(size, uniform);
  const [lead, rest] = [columns(0, rank), columns(rank, extra)];
  // The rotation that takes `lead` to `own` takes the waves outside the one to vectors outside the other.
  const turn = solve(add(identity(rank), inner(own, lead)), inner(own, rest));
  const outside = add(rest, multiply(add(lead, own), turn), -1);
  const order = draw(upTo(rank + extra), rank + extra, uniform);
  return submatrix(sideBySide(own, outside), upTo(size), order);
}

/** Each column has the same number of errors, with random signs. */
export function largeProblem({ size, rank, extra, corrupt, seed = 0 }) {
  const { uniform, gaussian } = generator(seed);
  const [left, right] = [0, 1].map(() => build(size, rank, () => Math.sqrt(5e-3) * gaussian()));
  const truth = outer(left, right);
  const data = { rows: size, columns: size, data: truth.data.slice() };
  const rows = upTo(size);
  for (let j = 0; j < size; j++) {
    for (const i of draw(rows, Math.round(corrupt * size), uniform)) {
      data.data[i * size + j] += ((2 * uniform() - 1) * rank) / 40;
    }
  }
  const [rowFeatures, columnFeatures] = [left, right].map((a) => featuresFor(a, extra, uniform));
  return { data, truth, features: { rowFeatures, columnFeatures } };
}
