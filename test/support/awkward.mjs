// Small tables that mix every kind of column, at any scale, with any options.
import { build, generator } from "./planted.mjs";
import { poisson } from "./reported.mjs";

export function awkwardTable(seed) {
  const { uniform, gaussian } = generator(31 * seed + 5);
  const oneOf = (...choices) => choices[Math.floor(uniform() * choices.length)];
  const [rows, columns] = [oneOf(1, 2, 3, 7, 20, 70, 150), oneOf(1, 2, 3, 5, 9, 40)];
  const kinds = [
    (signal) => signal + 0.1 * gaussian(),
    (signal) => signal,
    (signal) => Math.exp(3 * signal + gaussian()),
    (signal) => poisson(Math.exp(Math.min(signal, 3) - 1), uniform),
    (signal) => Number(signal + gaussian() > 1),
    (signal) => Math.max(signal, 0),
    (_, i) => i,
    () => 1e9 + gaussian(),
    () => 7,
    () => 0,
    () => NaN,
  ];
  const common = uniform() < 0.4 && oneOf(...kinds.slice(0, -1));
  const unit = oneOf(1, 1, 1, 1e-140, 1e140);
  const each = Array.from({ length: columns }, (_, j) => ({
    kind: common || oneOf(...(j > 0 ? kinds : kinds.slice(0, -1))),
    loading: gaussian(),
    unit: unit * oneOf(1, 1, 1, 1, 1e-12, 1e12),
  }));
  const scores = Array.from({ length: rows }, () => gaussian() * (uniform() < 0.02 ? 30 : 1));
  const [missing, wrong] = [oneOf(0, 0.1, 0.7), oneOf(0, 0.05, 0.3)];
  const error = oneOf(
    () => 0,
    () => 1e300,
    () => 1e9 * unit * gaussian(),
    () => 5 * unit * gaussian(),
  );
  const data = build(rows, columns, (i, j) => {
    if (i + j > 0 && uniform() < missing) return NaN;
    const { kind, loading, unit } = each[j];
    return uniform() < wrong
      ? error()
      : unit * kind(Math.min(Math.max(loading * scores[i], -30), 30), i);
  });
  const options = oneOf(
    {},
    {},
    { rank: Math.min(rows, columns, 2) },
    { scale: false },
    { noise: 0.1 * unit },
    { outlierFraction: 0.3, ordered: true },
    { rowFeatures: build(rows, 2, (i, k) => (k ? scores[i] : 1)) },
    data.data.some((value) => value < 0)
      ? { cutoff: 2 }
      : { preprocess: oneOf("log", "log-ratio") },
  );
  return { data, options };
}
