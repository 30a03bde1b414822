// The flags that several commands share. This loads with `--help`, so it imports nothing heavy.
import { type Command, InvalidArgumentError, Option } from "commander";

export function number(text: string): number {
  if (text.trim() === "" || Number.isNaN(Number(text))) {
    throw new InvalidArgumentError("Expected a number.");
  }
  return Number(text);
}

/** Items are separated by commas, or the flag is repeated. */
export const list = (text: string, earlier: string[] = []): string[] => [
  ...earlier,
  ...text.split(",").map((item) => item.trim()),
];

export const FORMATS =
  "CSV or other text, JSON, .xlsx, .parquet, .npy, .npz, .mat, .mtx, a video, or a folder of images";

export const withInput = (command: Command): Command =>
  withReadFlags(command.argument("<input>", `${FORMATS}; - is standard input`));

/** A flag for each option of `readMatrix`. */
export const withReadFlags = (command: Command): Command =>
  command
    .optionsGroup("Reading the input (worked out when not given):")
    .option("--header", "a line names the columns")
    .option("--no-header", "the first line is data")
    .option("--labels", "the first column names the rows")
    .option("--no-labels", "the first column is data")
    .option("--label-column <column>", "another column names the rows")
    .option(
      "--columns <list>",
      "read only these: names, places from 1, or ranges such as 2-5",
      list,
    )
    .option("--ignore <list>", "leave these columns out", list)
    .option("--missing <list>", "further marks of a missing entry, such as ? or -999", list)
    .option("--transpose", "observations are in columns")
    .option("--long", "each line is a row, a column and a value")
    .option("--no-long", "each line is a row")
    .option("--skip <lines>", "pass over these at the top", number)
    .option("--delimiter <mark>", "between cells: a mark, tab or space")
    .option("--decimal <mark>", "the decimal mark: . or ,")
    .option("--encoding <name>", "such as windows-1251")
    .option("--sheet <sheet>", "of a workbook: a name, or a place from 1")
    .option("--variable <name>", "of a .mat or .npz file")
    .option(
      "--axis <axis>",
      "of an array: where the observations run, from 0; -1 is the last",
      number,
    )
    .option("--color", "keep images and video in colour")
    .option("--resize <size>", "of frames: 160x120, a width, or 50%")
    .option("--max-entries <count>", "the largest matrix to accept", number)
    .optionsGroup("Options:");

/** For a command that writes a folder of results. */
export const withFolderFlags = (command: Command): Command =>
  command
    .requiredOption("-o, --out <dir>", "the folder for the results")
    .addOption(
      new Option(
        "--format <format>",
        "of the matrices written (default: csv for text, JSON and sheets, else npy)",
      ).choices(["csv", "npy", "mtx"]),
    )
    .option("--json", "print the summary as JSON")
    .option("--threads <count>", "(default: all cores)", number);

export const withMemoryFlag = (command: Command): Command =>
  command.option(
    "--memory <size>",
    "such as 256M; a .npy file that needs more is streamed (default: what is available)",
  );

/** For a command that splits a matrix into L and S. */
export const withPartsFlags = (command: Command): Command =>
  withMemoryFlag(command)
    .option("--gaps-only", "fill the gaps of the repaired copy, and leave its outliers")
    .option("--outliers-only", "replace its outliers, and leave its gaps")
    .option("--add-lines", "give a long table's copy lines for the pairs that have none")
    .addOption(new Option("--repair", "write the copy and changes.csv (default)").hideHelp())
    .option("--no-repair", "write neither the copy nor changes.csv")
    .option(
      "--list-outliers <count>",
      "the most lines in outliers.csv (default: 1000000; 10000 for frames)",
      number,
    );
