// Runs one contestant on files, in a process of its own.
import { execFileSync, spawnSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { Matrix, readMatrix } from "robust-pca";

const beside = (name) => fileURLToPath(new URL(name, import.meta.url));
const succeeds = (program, ...args) => spawnSync(program, args).status === 0;

function measure(program, args, more) {
  // These pin OpenBLAS to older kernels. Every side runs without them.
  const env = {
    ...process.env,
    OPENBLAS_CORETYPE: undefined,
    OPENBLAS_L2_SIZE: undefined,
    ...more,
  };
  return JSON.parse(execFileSync(program, args, { env, encoding: "utf8" }));
}

/** Lets the peers reuse their large temporaries. Fresh pages can otherwise take most of their time. */
const KEEP_MEMORY = { MALLOC_MMAP_MAX_: "0", MALLOC_TRIM_THRESHOLD_: String(2 ** 34) };

async function byJson(command, task, env) {
  const timing = measure(command[0], [...command.slice(1), JSON.stringify(task)], env);
  return { ...timing, answer: existsSync(task.answer) ? await readMatrix(task.answer) : undefined };
}

export const ours = (name, options = {}, { program = "decompose", env } = {}) => ({
  name,
  run: (task) => byJson([process.execPath, beside("ours.mjs")], { ...task, program, options }, env),
});

export const numpy = (name, program, options = {}) => ({
  name: `NumPy ${name}`,
  lacks: () => !succeeds("python3", "-c", "import numpy") && "apt-get install python3-numpy",
  run: (task) =>
    byJson(
      ["python3", "-B", beside("peers/measure.py")],
      { ...task, program, options },
      KEEP_MEMORY,
    ),
});

export const r = (library, name, rank = 0) => ({
  name: `R ${library}::${name}`,
  lacks: () =>
    !succeeds("Rscript", "-e", `library(${library})`) && `apt-get install r-cran-${library}`,
  run({ data, rows, columns, answer }) {
    const timing = measure(
      "Rscript",
      [beside("peers/measure.R"), library, data, rows, columns, rank, answer],
      KEEP_MEMORY,
    );
    const values = new Float64Array(new Uint8Array(readFileSync(answer)).buffer);
    return { ...timing, answer: new Matrix(values.length / columns, columns, values) };
  },
});
