// NumPy's .npz: a zip archive of .npy files.
import { invalidFile } from "../files";
import type { ReadOptions } from "../options";
import type { Form } from "../origin";
import { isSparse, readSparse } from "../scipy/read";
import type { Source } from "../source";
import { amend, type Table } from "../table";
import { chooseVariable, type Variable, variableNotes } from "../variables";
import { type Member, rezipped, withMembers } from "../zip";
import { NotAMatrix } from "./header";
import { peekNpyHeader, readNpy } from "./read";

async function variableOf(member: Member): Promise<Variable & { member: Member }> {
  const name = member.name.replace(/\.npy$/, "");
  try {
    const { shape } = await member.read(peekNpyHeader);
    return { name, member, shape };
  } catch (error) {
    if (!(error instanceof NotAMatrix)) throw error;
    return { name, member, shape: [], refusal: error.content };
  }
}

const inArchive = (name: string, form: Form): Form => ({
  ...form,
  ending: "npz",
  rewrite: (source, mending) =>
    rezipped(
      source,
      () => (member) => (member.name === name ? form.rewrite(member.open(), mending) : undefined),
    ),
});

export async function readNpz(source: Source, options: ReadOptions): Promise<Table> {
  return withMembers(source.name, source.path ?? (await source.whole()), async (members) => {
    const arrays = members.filter(({ name }) => name.endsWith(".npy"));
    if (arrays.length === 0) {
      throw invalidFile(source.name, "a .npz or .xlsx file", "another kind of zip archive");
    }
    if (isSparse(arrays)) return readSparse(source.name, arrays, options);
    const variables = [];
    for (const member of arrays) variables.push(await variableOf(member));
    const chosen = chooseVariable(source.name, variables, options.variable);
    const table = await chosen.member.read((bytes) => readNpy(bytes, options));
    const origin = table.origin?.form && {
      ...table.origin,
      form: inArchive(chosen.member.name, table.origin.form),
    };
    return amend(table, { notes: variableNotes(chosen, variables, options.variable), origin });
  });
}
