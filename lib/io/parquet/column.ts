// A column that is read from top to bottom, with only one page of it decoded at a time.
import { type Cells, joined, sliceOf } from "./cells";

/** Hands out a column's cells in runs of any length, whatever its pages are. */
export class Column {
  #page: Cells = [];
  #at = 0;

  constructor(private readonly pages: Iterator<Cells, void>) {}

  take(count: number): Cells {
    const parts: Cells[] = [];
    for (let left = count; left > 0;) {
      if (this.#at === this.#page.length) {
        const next = this.pages.next();
        if (next.done) break;
        [this.#page, this.#at] = [next.value, 0];
      }
      const part = sliceOf(this.#page, this.#at, this.#at + left);
      parts.push(part);
      this.#at += part.length;
      left -= part.length;
    }
    return joined(parts);
  }
}
