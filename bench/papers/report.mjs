// Runs methods, and reports the results as a table and as an SVG line chart.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { decomposeSync } from "robust-pca";

const TAKES_FEATURES = ["adaptive", "irpca-iht", "feature-gd", "pcpf"];
const TAKES_FRACTION = ["adaptive", "feature-gd", "fast-rpca"];
const FINDS_RANK = ["adaptive", "pcp", "pcpf"];

export const METHODS = [
  "feature-gd",
  "irpca-iht",
  "pcpf",
  "fast-rpca",
  "altproj",
  "pcp",
  "adaptive",
];

/** Fits with a method, telling it what its paper does. */
export function run(method, data, { features, rank, outlierFraction, ...options }) {
  const start = performance.now();
  const fit = decomposeSync(data, {
    method,
    ...options,
    ...(TAKES_FEATURES.includes(method) && features),
    ...(TAKES_FRACTION.includes(method) && { outlierFraction }),
    ...(!FINDS_RANK.includes(method) && { rank }),
  });
  return { fit, seconds: (performance.now() - start) / 1000 };
}

export const mean = (values) => values.reduce((sum, value) => sum + value) / values.length;
export const byName = (names, value) =>
  Object.fromEntries(names.map((name) => [name, value(name)]));
export const short = (value) => (typeof value === "number" ? Number(value.toPrecision(3)) : value);

const COLOURS = [
  "#d55e00",
  "#0072b2",
  "#009e73",
  "#cc79a7",
  "#e69f00",
  "#56b4e9",
  "#000000",
  "#888888",
];
const [LEFT, RIGHT, TOP, BOTTOM] = [70, 460, 40, 300];

function scaleOf(values, from, to, isLog) {
  const warp = isLog ? Math.log10 : (value) => value;
  const shown = values.map(warp).filter(Number.isFinite);
  const [least, most] = [Math.min(...shown), Math.max(...shown)];
  const place = (value) => from + ((to - from) * (warp(value) - least)) / (most - least || 1);
  const steps = [0, 1, 2, 3, 4].map((k) => least + (k * (most - least)) / 4);
  return { place, ticks: steps.map((step) => (isLog ? 10 ** step : step)) };
}

function chart({ title, xLabel, xs, series, log }) {
  const x = scaleOf(xs, LEFT, RIGHT, false);
  const y = scaleOf(Object.values(series).flat(), BOTTOM, TOP, log);
  const text = (left, top, words, more) => `<text x="${left}" y="${top}" ${more}>${words}</text>`;
  const lines = Object.entries(series).flatMap(([name, ys], k) => {
    const points = ys
      .map((value, i) => [x.place(xs[i]), y.place(value)])
      .filter(([, top]) => Number.isFinite(top));
    return [
      `<polyline points="${points.join(" ")}" fill="none" stroke="${COLOURS[k]}" stroke-width="2"/>`,
      ...points.map(
        ([left, top]) => `<circle cx="${left}" cy="${top}" r="2.5" fill="${COLOURS[k]}"/>`,
      ),
      text(RIGHT + 15, TOP + 10 + 18 * k, name, `fill="${COLOURS[k]}"`),
    ];
  });
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 570 350" font-family="sans-serif" font-size="12">`,
    `<rect width="570" height="350" fill="white"/>`,
    text(285, 20, title, `text-anchor="middle" font-weight="bold"`),
    text((LEFT + RIGHT) / 2, BOTTOM + 38, xLabel, `text-anchor="middle"`),
    ...y.ticks.map((tick) => `<path d="M${LEFT} ${y.place(tick)}H${RIGHT}" stroke="#ddd"/>`),
    ...y.ticks.map((tick) => text(LEFT - 8, y.place(tick) + 4, short(tick), `text-anchor="end"`)),
    ...(xs.length <= 8 ? xs : x.ticks).map((tick) =>
      text(x.place(tick), BOTTOM + 18, short(tick), `text-anchor="middle"`),
    ),
    ...lines,
    "</svg>",
  ].join("\n");
}

/** `results[i]` has a figure for each method at `xs[i]`. NaN, or words in its place, leave a point out. */
export function report(folder, name, { title, xLabel, xs, results, log = false }) {
  const series = byName(Object.keys(results[0]), (method) =>
    results.map((result) => result[method]),
  );
  console.log(`\n${title}, by ${xLabel}`);
  console.table(
    byName(Object.keys(series), (method) =>
      Object.fromEntries(xs.slice(0, 12).map((x, i) => [` ${x}`, short(series[method][i])])),
    ),
  );
  writeFileSync(join(folder, `${name}.svg`), chart({ title, xLabel, xs, series, log }));
}
