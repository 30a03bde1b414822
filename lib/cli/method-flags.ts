// A flag for each option of the two analyses. The library checks their values.
import type { Command } from "commander";
import { number, withMemoryFlag } from "./flags";

export const withDecomposeOptions = (command: Command): Command =>
  command
    .option(
      "--method <name>",
      "adaptive (default), irpca-iht, feature-gd, pcp, pcpf, altproj or fast-rpca",
    )
    .option("--rank <rank>", "(default: found)", number)
    .option("--noise <deviation>", "the standard deviation of the noise (default: found)", number)
    .option("--outlier-fraction <share>", "roughly the share of entries that are errors", number)
    .option("--cutoff <strength>", "above which an entry is an outlier (default: 4)", number)
    .option("--preprocess <name>", "log or log-ratio: fit the logarithms")
    .option("--ordered", "neighbouring rows inform each other (default: found)")
    .option("--no-ordered", "they do not")
    .option(
      "--period <rows>",
      "the columns are series with this season (default: found, for one column)",
      number,
    )
    .option("--row-features <file>", "a row of features for each row")
    .option("--column-features <file>", "a row of features for each column")
    .option(
      "--storage <kind>",
      "dense, or sparse to hold only the entries listed (default: dense, if it fits)",
    )
    .option("--dense-outputs", "with sparse storage, write L and S all the same")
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
    .option("--no-projection", "do not");

export const withPcaOptions = (command: Command): Command =>
  withMemoryFlag(command)
    .option(
      "--method <name>",
      "trimmed (default), roc, roc-batch, robpca, rapca, spherical or classical",
    )
    .option("--rank <rank>", "the number of components (default: found)", number)
    .option("--scale", "measure each column in its own robust units")
    .option("--confidence <level>", "of the cutoffs (default: 0.975)", number)
    .option("--preprocess <name>", "log or log-ratio: fit the logarithms")
    .option("--max-outliers <count>", "the most rows, or entries, to leave out of the fit", number)
    .option("--tolerance <size>", "the relative distance that counts as zero", number)
    .option("--max-iterations <count>", "(default: 1000; 50000 for roc)", number)
    .option("--seed <seed>", "(default: 0)", number)
    .option("--outliers <kind>", "roc: rows (default) or entries")
    .option("--penalty <name>", "roc: soft, hard, scad or hard-ridge, in place of --max-outliers")
    .option("--lambda <size>", "roc: the penalty's threshold (default: from the noise)", number)
    .option("--ridge <eta>", "roc (default: 0.001)", number)
    .option("--starts <count>", "roc (default: 10)", number)
    .option("--sequential", "roc: find the components one at a time")
    .option("--reweight", "roc: take back the rows within the cutoff (default)")
    .option("--no-reweight", "do not, as in the paper")
    .option("--batch-sizes <list>", "roc-batch: such as 35,35,27", (text) =>
      text.split(",").map(number),
    );
