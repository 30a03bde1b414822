// Chooses among the named arrays of a .mat or .npz file.
import { describe, mismatch } from "../errors";
import { invalidFile } from "./files";
import { listed } from "./table";

export interface Variable {
  readonly name: string;
  /** What it is, if it is not a real matrix: "text", "complex numbers". */
  readonly refusal?: string;
  readonly rows: number;
  readonly columns: number;
}

const summaryOf = ({ name, refusal, rows, columns }: Variable): string =>
  `${describe(name)} (${refusal ?? `${rows} × ${columns}`})`;

/** The one that is named; or else the only real matrix, with vectors and scalars as a last resort. */
export function chooseVariable<T extends Variable>(
  path: string,
  variables: readonly T[],
  name: string | undefined,
): T {
  const all = listed(variables.map(summaryOf)) ?? "nothing";
  if (name !== undefined) {
    const named = variables.find((variable) => variable.name === name);
    if (!named) {
      throw mismatch("RPCA_INVALID_OPTION", "option variable", `one of ${all}`, describe(name));
    }
    if (named.refusal) {
      throw invalidFile(`${path}, variable ${describe(name)}`, "a real matrix", named.refusal);
    }
    return named;
  }
  const real = variables.filter(({ refusal }) => refusal === undefined);
  const matrices = real.filter(({ rows, columns }) => rows > 1 && columns > 1);
  // Beside a complex matrix, say, a stray scalar is not what the user came for.
  const candidates = matrices.length > 0 ? matrices : real;
  if (real.length === 0) throw invalidFile(path, "a real matrix", all);
  if (candidates.length === 1 && (matrices.length === 1 || variables.length === 1)) {
    return candidates[0];
  }
  throw invalidFile(path, "one matrix", `${all}; choose with --variable`);
}

export const variableNote = (chosen: Variable, variables: readonly Variable[]): string =>
  `variable ${describe(chosen.name)}${variables.length > 1 ? `, one of ${variables.length}` : ""}`;
