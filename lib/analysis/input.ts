// The main input of an analysis: a table in memory, or a .npy file that is read again at each pass.
import { RpcaError } from "../errors";
import { readMatrix } from "../io";
import { READ_CHECKS, type ReadOptions } from "../io/options";
import { type Frames, isFreeForm, type Labels, type Notes, Table } from "../io/table";
import { countObserved } from "../linalg/entries";
import { type Data, entryCount } from "../linalg/source";
import { type FileData, formatBytes } from "../linalg/stream/budget";
import { streamed } from "../linalg/stream/streamed";
import { sum } from "../linalg/vector";

export class Input {
  readonly rows: number;
  readonly columns: number;
  readonly data: Data;
  readonly labels: Labels = {};
  readonly frames?: Frames;
  readonly notes: Notes;
  readonly isFreeForm: boolean = false;
  #missing?: number;

  constructor(
    readonly path: string,
    source: Table | FileData,
    { isSharded = false } = {},
  ) {
    if (source instanceof Table) {
      const { rowLabels, columnLabels, corner } = source;
      this.data = source;
      this.labels = { rowLabels, columnLabels, corner };
      this.frames = source.frames;
      this.notes = source.notes;
      this.isFreeForm = isFreeForm(source);
    } else {
      this.data = streamed(source.stored, source.memory);
      const within = `within ${formatBytes(source.memory)} of memory`;
      this.notes = {
        readAs: isSharded
          ? `shards on the queue's workers, and ${within} here`
          : `a stream, ${within}`,
      };
    }
    this.rows = this.data.rows;
    this.columns = this.data.columns;
  }

  /** Counting takes a pass, and refuses an infinite entry. */
  countMissing(): number {
    return (this.#missing ??= entryCount(this) - sum(countObserved(this.data, "data").lines));
  }
}

/** The settings that are options of `readMatrix`, and the others. */
export function splitSettings<Settings extends ReadOptions>(
  settings: Settings,
): [reading: ReadOptions, rest: Omit<Settings, keyof ReadOptions>] {
  const those = (areForReading: boolean): object =>
    Object.fromEntries(
      Object.entries(settings).filter(
        ([name]) => Object.hasOwn(READ_CHECKS, name) === areForReading,
      ),
    );
  return [those(true), those(false) as Omit<Settings, keyof ReadOptions>];
}

/** Reads a file of features, to which the options for reading do not apply. */
export const readFeatures = (path: string): Promise<Table> =>
  readMatrix(path, { long: false }).catch((error: unknown) => {
    if (!(error instanceof RpcaError && error.message.includes(" --"))) throw error;
    throw new RpcaError(
      error.code,
      `${error.message}. Flags apply only to the main input, so change this file instead`,
    );
  });

export const featureWarnings = (path?: string, features?: Table): string[] =>
  features?.notes.leftOut ? [`${path ?? ""}: left out ${features.notes.leftOut}.`] : [];
