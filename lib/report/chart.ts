// Small SVG charts.
import { type Child, type Html, markup } from "./html";
import type { Scale } from "./scales";

export const COLOURS = { plain: "#2f6db3", alarm: "#d1492e", mild: "#d98200", faint: "#9aa4b1" };

const [WIDTH, LEFT, RIGHT, TOP, BELOW] = [540, 64, 528, 10, 42];
const [LETTER_WIDTH, LINE_HEIGHT] = [7, 13];

export interface Point {
  readonly x: number;
  readonly y: number;
  readonly colour?: string;
  /** Shown on hovering. */
  readonly title?: string;
}

export class Chart {
  readonly #marks: Html[] = [];
  readonly #labelled: { left: number; right: number; top: number }[] = [];
  readonly #bottom: number;

  constructor(
    private readonly across: Scale,
    private readonly up: Scale,
    private readonly height = 300,
  ) {
    this.#bottom = height - BELOW;
  }

  /** Dots of one colour on the same spot are drawn once, which bounds the size of the file. */
  dots(points: Iterable<Point>): this {
    const taken = new Set<string>();
    for (const { x, y, colour = COLOURS.plain, title } of points) {
      const [left, top] = [this.#x(x), this.#y(y)];
      const spot = `${colour} ${left >> 2} ${top >> 2}`;
      if (taken.has(spot)) continue;
      taken.add(spot);
      this.#marks.push(
        markup`<circle cx="${left}" cy="${top}" r="2.5" fill="${colour}" opacity=".7">${tip(title)}</circle>`,
      );
    }
    return this;
  }

  /** Where many points share a column of pixels, the line runs through their extremes. */
  line(points: Iterable<Point>): this {
    const ranges = new Map<number, [number, number]>();
    for (const { x, y } of points) {
      const [left, top] = [Math.round(this.#x(x)), this.#y(y)];
      const [least, most] = ranges.get(left) ?? [top, top];
      ranges.set(left, [Math.min(least, top), Math.max(most, top)]);
    }
    const path = [...ranges].map(
      ([left, [least, most]]) => `${left},${least} ${least < most ? `${left},${most} ` : ""}`,
    );
    this.#marks.push(
      markup`<polyline points="${path}" fill="none" stroke="${COLOURS.plain}" stroke-width="1.5"/>`,
    );
    return this;
  }

  /** Between two curves. */
  band(points: readonly { x: number; lower: number; upper: number }[]): this {
    const edge = (side: "lower" | "upper"): string[] =>
      points.map((point) => `${this.#x(point.x)},${Math.round(this.#y(point[side]))} `);
    this.#marks.push(
      markup`<polygon points="${[...edge("lower"), ...edge("upper").reverse()]}" fill="#cfdff3"/>`,
    );
    return this;
  }

  /** Joins two values at one x. */
  stem(x: number, from: number, to: number): this {
    this.#marks.push(
      markup`<path d="M${this.#x(x)} ${this.#y(from)}V${this.#y(to)}" stroke="${COLOURS.alarm}" opacity=".4"/>`,
    );
    return this;
  }

  /** Up from zero, at whole x. */
  bars(points: readonly Point[]): this {
    for (const { x, y, colour = COLOURS.plain, title } of points) {
      const [left, right] = [this.#x(x - 0.35), this.#x(x + 0.35)];
      this.#marks.push(
        markup`<path d="M${left} ${this.#y(0)}V${this.#y(y)}H${right}V${this.#y(0)}z" fill="${colour}">${tip(title)}</path>`,
      );
    }
    return this;
  }

  rule(axis: "x" | "y", value: number): this {
    const path =
      axis === "x"
        ? `M${this.#x(value)} ${TOP}V${this.#bottom}`
        : `M${LEFT} ${this.#y(value)}H${RIGHT}`;
    this.#marks.push(markup`<path d="${path}" stroke="#1c2430" stroke-dasharray="5 4"/>`);
    return this;
  }

  /** A label that would cover an earlier one is left out. */
  label({ x, y }: Point, text: string): this {
    const width = LETTER_WIDTH * text.length;
    const isLeftward = this.#x(x) + width + 6 > RIGHT;
    const anchor = this.#x(x) + (isLeftward ? -6 : 6);
    const [left, top] = [isLeftward ? anchor - width : anchor, this.#y(y) + 4];
    const covers = this.#labelled.some(
      (box) => Math.abs(box.top - top) < LINE_HEIGHT && box.left < left + width && left < box.right,
    );
    if (covers) return this;
    this.#labelled.push({ left, right: left + width, top });
    this.#marks.push(
      markup`<text x="${anchor}" y="${top}" text-anchor="${isLeftward ? "end" : "start"}" fill="#1c2430" stroke="#fff" stroke-width="3" paint-order="stroke">${text}</text>`,
    );
    return this;
  }

  draw(xTitle: string, yTitle: string): Html {
    const bottom = this.#bottom;
    const xTicks = this.across.ticks.map(
      ([value, text]) =>
        markup`<text x="${this.#x(value)}" y="${bottom + 16}" text-anchor="middle">${text}</text>`,
    );
    const yTicks = this.up.ticks.map(
      ([value, text]) =>
        markup`<path d="M${LEFT} ${this.#y(value)}H${RIGHT}" stroke="#e6e9ee"/><text x="${LEFT - 6}" y="${this.#y(value) + 4}" text-anchor="end">${text}</text>`,
    );
    return markup`<svg viewBox="0 0 ${WIDTH} ${this.height}" role="img" aria-label="${yTitle || "values"} by ${xTitle || "row"}">${xTicks}${yTicks}
<path d="M${LEFT} ${TOP}V${bottom}H${RIGHT}" fill="none" stroke="${COLOURS.faint}"/>
<text x="${(LEFT + RIGHT) / 2}" y="${this.height - 6}" text-anchor="middle">${xTitle}</text>
<text transform="translate(10 ${bottom / 2}) rotate(-90)" text-anchor="middle">${yTitle}</text>
${this.#marks}</svg>`;
  }

  #x(value: number): number {
    return Math.round(10 * (LEFT + (RIGHT - LEFT) * this.across.place(value))) / 10;
  }

  #y(value: number): number {
    return Math.round(10 * (this.#bottom - (this.#bottom - TOP) * this.up.place(value))) / 10;
  }
}

const tip = (title?: string): Child => title !== undefined && markup`<title>${title}</title>`;

/** Named bars to either side of zero, one below another. */
export function namedBars(bars: readonly (readonly [name: string, value: number])[]): Html {
  const [pitch, middle, reach] = [18, 345, 140];
  const largest = Math.max(...bars.map(([, value]) => Math.abs(value))) || 1;
  const lines = bars.map(([name, value], k) => {
    const length = Math.round((reach * value) / largest);
    const colour = value < 0 ? COLOURS.alarm : COLOURS.plain;
    return markup`<g transform="translate(0 ${pitch * k})"><text x="195" y="13" text-anchor="end">${name}</text><path d="M${middle} 3h${length}v12h${-length}z" fill="${colour}"/><text x="${WIDTH - 10}" y="13" text-anchor="end">${value.toFixed(2)}</text></g>`;
  });
  const height = pitch * bars.length;
  return markup`<svg viewBox="0 0 ${WIDTH} ${height}">${lines}<path d="M${middle} 0V${height}" stroke="${COLOURS.faint}"/></svg>`;
}
