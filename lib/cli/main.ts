#!/usr/bin/env node
// Declares the commands. Each loads its own code when it runs, which keeps `--help` quick.
import { Command, CommanderError, InvalidArgumentError, Option } from "commander";
import { messageOf, RpcaError } from "../errors";
import type { ApplyFlags } from "./apply";
import type { DecomposeFlags } from "./decompose";
import { EXIT, version } from "./program";

function number(text: string): number {
  if (text.trim() === "" || Number.isNaN(Number(text)))
    throw new InvalidArgumentError("Expected a number.");
  return Number(text);
}

const program = new Command("rpca")
  .description("Robust PCA: separates a matrix into a low-rank part and gross errors.")
  .version(version())
  .exitOverride()
  .addHelpText(
    "after",
    "\nExit status: 0 done, 1 failed, 2 wrong usage or input, 3 written but not converged.",
  );

const withFileFlags = (command: Command): Command =>
  command
    .argument("<input>", "a CSV or .npy file whose rows are observations")
    .requiredOption("-o, --out <dir>", "the folder for the results")
    .addOption(
      new Option("--format <format>", "of the matrices written (default: as the input)").choices([
        "csv",
        "npy",
      ]),
    )
    .option("--header", "the first line names the columns (default: worked out)")
    .option("--no-header", "the first line is data")
    .option("--labels", "the first column names the rows (default: worked out)")
    .option("--no-labels", "the first column is data")
    .option("--json", "print the summary as JSON")
    .option("--threads <count>", "(default: all cores)", number);

withFileFlags(program.command("decompose"))
  .description("find the clean low-rank part, and the entries that are wrong")
  .option("--method <name>", "adaptive (default)")
  .option("--rank <rank>", "(default: found)", number)
  .option("--noise <deviation>", "the standard deviation of the noise (default: found)", number)
  .option("--row-features <file>", "a row of features for each row")
  .option("--column-features <file>", "a row of features for each column")
  .option("--scale", "measure each column in its own units (default)")
  .option("--no-scale", "all columns have the same noise")
  .option("--tolerance <size>", "the relative residual that counts as zero", number)
  .option("--max-iterations <count>", "(default: 2000)", number)
  .option("--seed <seed>", "(default: 0)", number)
  .action(async (input: string, flags: DecomposeFlags) => {
    process.exitCode = await (await import("./decompose.js")).decomposeCommand(input, flags);
  });

withFileFlags(program.command("apply").argument("<model>", "a model.json that decompose wrote"))
  .description("split new rows with a saved model")
  .action(async (model: string, input: string, flags: ApplyFlags) => {
    await (await import("./apply.js")).applyCommand(model, input, flags);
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
