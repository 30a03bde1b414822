// Judges lines as they arrive, each before the model has learnt from it.
import { describe } from "../errors";
import { listed } from "../io/table";
import { BadLine, type LineOptions } from "../io/live/layout";
import { type LiveRow, RowReader } from "../io/live/rows";
import { Matrix } from "../linalg/matrix";
import { spans } from "../linalg/source";
import { clamp } from "../linalg/statistics";
import { filled } from "../linalg/vector";
import { isPrincipal, type SavedModel } from "../model/saved";
import { advanced, updated } from "../update";
import { anomaliesIn } from "./anomalies";

/** Rows that arrive together are judged together: so many at most, and no more than this share of a half-life. */
const TOGETHER = { most: 256, fewest: 16, share: 0.25 };

export interface WatchSettings extends LineOptions {
  readonly halfLife: number;
  readonly learns: boolean;
}

interface Arrival extends LiveRow {
  readonly line: number;
  readonly row: number;
}

export interface Alarms {
  /** Lines of JSON. */
  readonly anomalies: string[];
  readonly warnings: string[];
}

export class Watcher {
  readonly counts = { lines: 0, rows: 0, anomalies: 0, badLines: 0 };
  readonly longestLine: number;
  readonly #columns: number;
  readonly #reader: RowReader;
  #hasWarned = false;

  constructor(
    public model: SavedModel,
    private readonly settings: WatchSettings,
  ) {
    const { columnLabels, columnUnits, preprocess } = model;
    this.#columns = model.components.columns;
    this.#reader = new RowReader(
      { columns: this.#columns, columnLabels, columnUnits, isUnsigned: preprocess !== undefined },
      settings,
    );
    this.longestLine = (1 << 20) + 256 * this.#columns;
  }

  /** @param lines Undefined stands for one that is too long. */
  take(lines: readonly (string | undefined)[]): Alarms {
    const badLines: string[] = [];
    const arrivals = lines.flatMap((text) => this.#read(text, badLines) ?? []);
    const size = clamp(TOGETHER.share * this.settings.halfLife, TOGETHER.fewest, TOGETHER.most);
    const anomalies = [...spans(arrivals.length, size)].flatMap((span) =>
      this.#judge(arrivals.slice(...span)),
    );
    this.counts.anomalies += anomalies.length;
    this.counts.badLines += badLines.length;
    return { anomalies, warnings: [...badLines, ...this.#warnOfKeys()] };
  }

  /** Once: a key that is misspelt would otherwise be a gap in every row, and never raise an alarm. */
  #warnOfKeys(): string[] {
    const unseen = this.#hasWarned ? undefined : listed(this.#reader.unseenKeys().map(describe));
    this.#hasWarned ||= unseen !== undefined;
    return unseen
      ? [`standard input: no line so far has ${unseen}, and an absent key is a gap`]
      : [];
  }

  #read(text: string | undefined, badLines: string[]): Arrival | undefined {
    const line = ++this.counts.lines;
    try {
      if (text === undefined) throw new BadLine(`at most ${this.longestLine} characters`, "more");
      const row = this.#reader.read(text, line);
      return row && { ...row, line, row: this.counts.rows++ };
    } catch (error) {
      if (!(error instanceof BadLine)) throw error;
      badLines.push(`standard input, line ${line}: ${error.message}; skipped`);
      // A series that lost a row would be out of step with its season.
      const keepsTime = !isPrincipal(this.model) && this.model.series?.period !== undefined;
      return keepsTime ? { values: filled(this.#columns, NaN), line, row: NaN } : undefined;
    }
  }

  #judge(arrivals: readonly Arrival[]): string[] {
    const { halfLife, learns } = this.settings;
    const data = new Matrix(arrivals.length, this.#columns);
    arrivals.forEach(({ values }, i) => {
      data.data.set(values, i * data.columns);
    });
    const found = anomaliesIn(this.model, data);
    this.model = learns ? updated(this.model, data, halfLife) : advanced(this.model, data);
    return found.map(({ row: place, ...anomaly }) => {
      const { line, row, label } = arrivals[place];
      return JSON.stringify({ line, row, label, ...anomaly });
    });
  }
}
