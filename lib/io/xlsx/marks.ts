// Colours the cells that have changed, by giving each a copy of its style with another fill.
import { type Element, firstOf, itemsOf, replaced, written } from "./xml";

/** Excel's own for "bad" and "neutral". */
const FILLS = { outlier: "FFFFC7CE", gap: "FFFFEB9C" };

export type Mark = keyof typeof FILLS;

export class Marks {
  readonly #added = new Map<string, { number: number; text: string }>();
  readonly #styles: readonly Element[];
  readonly #fills: number;

  /** @param xml The workbook's styles. Without a list of them and of fills, nothing is marked. */
  constructor(private readonly xml: string) {
    this.#styles = itemsOf(xml, "cellXfs", "xf");
    this.#fills = itemsOf(xml, "fills", "fill").length;
  }

  styleFor(style: string | undefined, mark: Mark): string | number | undefined {
    const base = this.#styles.at(Number(style ?? 0));
    if (!base || this.#fills === 0) return style;
    const key = `${style} ${mark}`;
    const fillId = Math.max(this.#fills, 2) + Object.keys(FILLS).indexOf(mark);
    const number = this.#styles.length + this.#added.size;
    if (!this.#added.has(key)) {
      this.#added.set(key, { number, text: written("xf", base, { fillId, applyFill: 1 }) });
    }
    return this.#added.get(key)?.number;
  }

  /** The styles, with those that were asked for. */
  text(): string {
    const extended = (
      xml: string,
      list: string,
      more: (prefix: string) => string[],
      count: number,
    ): string => {
      const element = firstOf(xml, list);
      if (!element || this.#added.size === 0) return xml;
      const items = more(element.prefix);
      const inner = element.inner + items.join("");
      return replaced(
        xml,
        element,
        written(list, { ...element, inner }, { count: count + items.length }),
      );
    };
    // Excel takes the second fill for its grey pattern, whatever it says.
    const colours = [...(this.#fills < 2 ? [FILLS.gap] : []), ...Object.values(FILLS)];
    const fills = (p: string): string[] =>
      colours.map(
        (rgb) =>
          `<${p}fill><${p}patternFill patternType="solid"><${p}fgColor rgb="${rgb}"/></${p}patternFill></${p}fill>`,
      );
    const styles = (): string[] => Array.from(this.#added.values(), ({ text }) => text);
    return extended(
      extended(this.xml, "fills", fills, this.#fills),
      "cellXfs",
      styles,
      this.#styles.length,
    );
  }
}
