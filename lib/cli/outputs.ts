// The files that `decompose` and `apply` write.
import { mkdir } from "node:fs/promises";
import { join } from "node:path";
import { RpcaError } from "../errors";
import { contentOf, type Format, formatOf } from "../io";
import { formatLabel, formatNumber } from "../io/csv/cells";
import { csvLines } from "../io/csv/write";
import { accessing, type Content, isSameFile, writeAtomically } from "../io/files";
import type { ReadOptions, Table } from "../io/table";
import type { Matrix } from "../linalg/matrix";
import type { Outlier } from "../model/parts";
import { countMissing, type Fact, inputFact, outlierFacts, printFacts } from "./summary";

export interface FileFlags extends ReadOptions {
  readonly out: string;
  readonly format?: Format;
  readonly json?: boolean;
}

export interface Results {
  readonly lowRank: Matrix;
  readonly sparse: Matrix;
  readonly outliers: readonly Outlier[];
  /** For summary.json, and for a person. */
  readonly summary: Readonly<Record<string, unknown>>;
  readonly facts: readonly Fact[];
  readonly model?: object;
  readonly latent?: Table;
}

function* outlierLines(table: Table, { outliers, lowRank }: Results): Generator<string[]> {
  const { rowLabels, columnLabels } = table;
  const labelNames = [...(rowLabels ? ["rowLabel"] : []), ...(columnLabels ? ["columnLabel"] : [])];
  yield ["row", "column", "value", "strength", "observed", "expected", ...labelNames];
  for (const { row, column, value, strength } of outliers) {
    const cells = [
      row,
      column,
      value,
      strength,
      table.get(row, column),
      lowRank.get(row, column),
    ].map(formatNumber);
    if (rowLabels) cells.push(formatLabel(rowLabels[row]));
    if (columnLabels) cells.push(formatLabel(columnLabels[column]));
    yield cells;
  }
}

/** To be called before any work is done. */
export async function refuseOverwrite(
  output: string,
  inputs: readonly (string | undefined)[],
): Promise<void> {
  for (const input of inputs) {
    if (input === undefined || !(await isSameFile(input, output))) continue;
    throw new RpcaError(
      "RPCA_INVALID_OPTION",
      `option out: writing ${output} would overwrite the input ${input}; choose another place`,
    );
  }
}

export class Outputs {
  readonly #format: Format;

  constructor(
    input: string,
    private readonly flags: FileFlags,
  ) {
    this.#format = flags.format ?? formatOf(input);
  }

  /** @param extras The files that this run writes beside those that every run does. */
  async protect(
    inputs: readonly (string | undefined)[],
    extras: readonly ("model" | "latent")[],
  ): Promise<void> {
    const paths = this.#paths();
    for (const name of ["lowRank", "sparse", "outliers", "summary", ...extras] as const) {
      await refuseOverwrite(paths[name], inputs);
    }
  }

  /** Writes the files, then prints the summary. */
  async publish(table: Table, results: Results): Promise<void> {
    const { out, json } = this.flags;
    const paths = this.#paths();
    const missing = countMissing(table);
    const counts = {
      rows: table.rows,
      columns: table.columns,
      missing,
      outlierCount: results.outliers.length,
    };
    const summary = JSON.stringify({ ...counts, ...results.summary }, null, 2);

    const files = new Map<string, Content>([
      [paths.lowRank, contentOf(this.#format, results.lowRank, table)],
      [paths.sparse, contentOf(this.#format, results.sparse, table)],
      [paths.outliers, csvLines(outlierLines(table, results))],
    ]);
    if (results.latent) {
      files.set(paths.latent, contentOf(this.#format, results.latent, results.latent));
    }
    if (results.model) files.set(paths.model, [JSON.stringify(results.model), "\n"]);
    // The summary lands last, so a new one means that everything else is in place.
    files.set(paths.summary, [summary, "\n"]);
    await accessing(out, "write", () => mkdir(out, { recursive: true }));
    await writeAtomically(files);

    if (json) console.log(summary);
    else {
      printFacts([
        inputFact(table, missing),
        ...results.facts,
        ...outlierFacts(table, results.outliers, results.lowRank),
        ["written to", out],
      ]);
    }
  }

  #paths(): Record<"lowRank" | "sparse" | "outliers" | "summary" | "model" | "latent", string> {
    const inFolder = (name: string): string => join(this.flags.out, name);
    return {
      lowRank: inFolder(`low-rank.${this.#format}`),
      sparse: inFolder(`sparse.${this.#format}`),
      latent: inFolder(`latent.${this.#format}`),
      outliers: inFolder("outliers.csv"),
      summary: inFolder("summary.json"),
      model: inFolder("model.json"),
    };
  }
}
