// Reads the files that a command is given.
import { RpcaError } from "../errors";
import { readMatrix } from "../io";
import { READ_CHECKS, type ReadOptions } from "../io/options";
import type { Table } from "../io/table";
import { warn } from "./summary";

export interface Input<Flags> {
  readonly table: Table;
  /** The flags that are not about reading. */
  readonly rest: Omit<Flags, keyof ReadOptions>;
}

/** Reads the main input, by the flags that `withInputFlags` declares. */
export async function readInput<Flags extends ReadOptions>(
  path: string,
  flags: Flags,
): Promise<Input<Flags>> {
  const those = (areForReading: boolean): object =>
    Object.fromEntries(
      Object.entries(flags).filter(([name]) => Object.hasOwn(READ_CHECKS, name) === areForReading),
    );
  return { table: await readMatrix(path, those(true)), rest: those(false) as Input<Flags>["rest"] };
}

/** Reads a file of features, to which those flags do not apply. */
export async function readFeatures(path: string): Promise<Table> {
  const table = await readMatrix(path, { long: false }).catch((error: unknown) => {
    if (!(error instanceof RpcaError && error.message.includes(" --"))) throw error;
    throw new RpcaError(
      error.code,
      `${error.message}. Flags apply only to the main input, so change this file instead`,
    );
  });
  if (table.notes.leftOut) warn(`${path}: left out ${table.notes.leftOut}.`);
  return table;
}
