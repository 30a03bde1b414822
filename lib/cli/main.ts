#!/usr/bin/env node
// Declares the commands. Each loads its own code when it runs, which keeps `--help` quick.
import { Command, CommanderError, Option } from "commander";
import { messageOf, RpcaError } from "../errors";
import type { ApplyFlags } from "./apply";
import type { DecomposeFlags } from "./decompose";
import type { FeaturesFlags } from "./features";
import { number, withFolderFlags, withInputFlags, withPartsFlags } from "./flags";
import type { PredictFlags } from "./predict";
import { EXIT, version } from "./program";

const program = new Command("rpca")
  .description("Robust PCA: separates a matrix into a low-rank part and gross errors.")
  .version(version())
  .exitOverride()
  .addHelpText(
    "after",
    "\nExit status: 0 done, 1 failed, 2 wrong usage or input, 3 written but not converged.",
  );

const withSplitFlags = (command: Command): Command =>
  withPartsFlags(withFolderFlags(withInputFlags(command)));

withSplitFlags(program.command("decompose"))
  .description("find the clean low-rank part, and the entries that are wrong")
  .option(
    "--method <name>",
    "adaptive (default), irpca-iht, feature-gd, pcp, pcpf, altproj or fast-rpca",
  )
  .option("--rank <rank>", "(default: found)", number)
  .option("--noise <deviation>", "the standard deviation of the noise (default: found)", number)
  .option("--outlier-fraction <share>", "roughly the share of entries that are errors", number)
  .option("--row-features <file>", "a row of features for each row")
  .option("--column-features <file>", "a row of features for each column")
  .option("--scale", "measure each column in its own units (default for adaptive)")
  .option("--no-scale", "all columns have the same noise")
  .option("--tolerance <size>", "the relative residual that counts as zero", number)
  .option("--max-iterations <count>", "(default: 3000)", number)
  .option("--seed <seed>", "(default: 0)", number)
  .option("--lambda <weight>", "pcp, pcpf: the weight of the sparse part", number)
  .option("--decay <factor>", "irpca-iht: by which the threshold falls each step", number)
  .option("--latent-bound <size>", "irpca-iht: the paper's c_W", number)
  .option("--noise-bound <size>", "irpca-iht: the paper's nu", number)
  .option("--incoherence <mu>", "irpca-iht, feature-gd, fast-rpca: the papers' mu", number)
  .option("--projection", "feature-gd, fast-rpca: bound the rows of the factors")
  .option("--no-projection", "do not")
  .action(async (input: string, flags: DecomposeFlags) => {
    process.exitCode = await (await import("./decompose.js")).decomposeCommand(input, flags);
  });

withSplitFlags(program.command("apply").argument("<model>", "a model.json that decompose wrote"))
  .description("split new rows with a saved model")
  .action(async (model: string, input: string, flags: ApplyFlags) => {
    await (await import("./apply.js")).applyCommand(model, input, flags);
  });

program
  .command("predict")
  .description("predict rows or columns that are known only by their features")
  .argument("<model>", "a model.json that decompose wrote, given features")
  .requiredOption("-o, --out <file>", "a .csv, .npy or .mtx file")
  .option("--row-features <file>", "(default: the rows that were fitted)")
  .option("--column-features <file>", "(default: the columns that were fitted)")
  .action(async (model: string, flags: PredictFlags) => {
    await (await import("./predict.js")).predictCommand(model, flags);
  });

withInputFlags(program.command("features"))
  .description("build features for decompose from clean data")
  .requiredOption("-o, --out <file>", "a .csv, .npy or .mtx file")
  .requiredOption("--count <count>", "the number of features", number)
  .addOption(
    new Option("--method <name>", "singular vectors, or a K-SVD dictionary")
      .choices(["svd", "ksvd"])
      .default("svd"),
  )
  .option("--side <side>", "columns (default), for --column-features; or rows")
  .option("--sparsity <count>", "ksvd: the atoms that make up one signal", number)
  .option("--iterations <count>", "ksvd (default: 10)", number)
  .option("--seed <seed>", "ksvd (default: 0)", number)
  .action(async (input: string, flags: FeaturesFlags) => {
    await (await import("./features.js")).featuresCommand(input, flags);
  });

program
  .command("info")
  .description("show the versions, the BLAS and the kernels in use")
  .option("--json", "print it as JSON")
  .action(async (flags: { json?: boolean }) => {
    (await import("./info.js")).infoCommand(flags);
  });

function exitStatusOf(error: unknown): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? EXIT.done : EXIT.usage;
  // The library's messages name options as its API does.
  const message = messageOf(error).replace(
    /^(?:option (\w+)|((?:row|column)Features))/,
    (_, option?: string, features?: string) =>
      `--${(option ?? features ?? "").replace(/[A-Z]/g, "-$&").toLowerCase()}`,
  );
  console.error(`error: ${message}`);
  const isUsersToFix =
    error instanceof RpcaError &&
    (error.code.startsWith("RPCA_INVALID") || error.code === "RPCA_UNREADABLE");
  return isUsersToFix ? EXIT.usage : EXIT.failed;
}

program.parseAsync().catch((error: unknown) => {
  process.exitCode = exitStatusOf(error);
});
