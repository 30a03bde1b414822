// The folder that a command writes its results to.
import { mkdir } from "node:fs/promises";
import { dirname, join } from "node:path";
import { RpcaError } from "../errors";
import { contentOf, type Format } from "../io";
import { accessing, type Content, isSameFile, writeAtomically } from "../io/files";
import { isFreeForm, type Labels, type Table } from "../io/table";
import type { Matrix, Values } from "../linalg/matrix";
import { countMissing, type Fact, inputFacts, printFacts, warn } from "./summary";

export interface FolderFlags {
  readonly out: string;
  readonly format?: Format;
  readonly json?: boolean;
}

type Paths = readonly (string | undefined)[];

/** To be called before any work is done. */
export async function refuseOverwrite(output: string, inputs: Paths): Promise<void> {
  for (const input of inputs) {
    if (input === undefined || !(await isSameFile(input, output))) continue;
    throw new RpcaError(
      "RPCA_INVALID_OPTION",
      `option out: writing ${output} would overwrite the input ${input}; choose another place`,
    );
  }
}

/** Gathers the files for the results on `table`, then writes them all or none. */
export class OutputFolder {
  readonly #files = new Map<string, Content>();
  readonly #format: Format;

  constructor(
    readonly table: Table,
    private readonly flags: FolderFlags,
  ) {
    this.#format = flags.format ?? (isFreeForm(table) ? "csv" : "npy");
  }

  /** Where a file goes. The ending `.EXT` stands for that of the matrices. */
  path(name: string): string {
    return join(this.flags.out, name.replace(/\.EXT$/, `.${this.#format}`));
  }

  /** Refuses, before the work is done, to write any of `names` over one of the `inputs`. */
  async protect(inputs: Paths, names: readonly string[]): Promise<void> {
    for (const name of [...names, "labels.json", "summary.json"]) {
      await refuseOverwrite(this.path(name), inputs);
    }
  }

  add(name: string, content: Content): void {
    this.#files.set(this.path(name), content);
  }

  addMatrix(name: string, matrix: Matrix<Values>, labels: Labels): void {
    this.add(name, contentOf(this.#format, matrix, labels));
  }

  addJson(name: string, value: object): void {
    this.add(name, [JSON.stringify(value), "\n"]);
  }

  /** Writes the files and summary.json, then prints `summary` or, for a person, the `facts`. */
  async publish(summary: object, facts: readonly Fact[]): Promise<void> {
    const { table, flags } = this;
    const { rows, columns, rowLabels, columnLabels, frames, notes } = table;
    const missing = countMissing(table);
    const json = JSON.stringify(
      { rows, columns, missing, ...summary, frames, input: notes },
      null,
      2,
    );
    if (this.#format === "npy" && (rowLabels ?? columnLabels)) {
      this.addJson("labels.json", { rowLabels, columnLabels });
    }
    // The summary lands last, so a new one means that everything else is in place.
    this.add("summary.json", [json, "\n"]);
    for (const folder of new Set([...this.#files.keys()].map((path) => dirname(path)))) {
      await accessing(folder, "write", () => mkdir(folder, { recursive: true }));
    }
    await writeAtomically(this.#files);

    if (notes.doubt) warn(notes.doubt);
    if (flags.json) console.log(json);
    else printFacts([...inputFacts(table, missing), ...facts, ["written to", flags.out]]);
  }
}
