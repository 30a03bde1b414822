// How an error reaches the user.
import { constants } from "node:os";
import { CommanderError } from "commander";
import { messageOf, RpcaError } from "../errors";
import { EXIT } from "./program";

/** A URL that was given in the wrong place gets quoted back. */
export const withoutPasswords = (text: string): string =>
  text.replace(/(rediss?:\/+)\S*@/gi, "$1***@");

const WITHOUT_FLAGS = ["onProgress", "signal"];
/** Options that messages mention in passing. Any other word there may be a file's or a column's name. */
const MENTIONED = /(?<= )(?:latentBound|noiseBound|maxOutliers)\b|(?<=used only with )[a-z]\w*$/g;

const flagFor = (option: string): string => `--${option.replace(/[A-Z]/g, "-$&").toLowerCase()}`;

const flagsFor = (options: string): string =>
  options
    .split(", ")
    .filter((option) => !WITHOUT_FLAGS.includes(option))
    .map(flagFor)
    .join(", ");

/** The library's messages name options as its API does. */
export const inFlags = (message: string): string =>
  withoutPasswords(message)
    .replace(/(?<=has no such option; it takes ).*/, flagsFor)
    .replace(/^option .*/, (text) => text.replace(MENTIONED, flagFor))
    .replace(
      /^(?:option (\w+)|((?:row|column)Features))/,
      (_, option?: string, features?: string) => flagFor(option ?? features ?? ""),
    );

/** Prints the error, and gives the exit status. */
export function reportFailure(error: unknown): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? EXIT.done : EXIT.usage;
  if (error instanceof Error && error.name === "AbortError") {
    console.error("interrupted");
    // As a shell reports a process that this signal has ended.
    return 128 + constants.signals[error.cause as NodeJS.Signals];
  }
  console.error(`error: ${inFlags(messageOf(error))}`);
  const isUsersToFix =
    error instanceof RpcaError &&
    (error.code.startsWith("RPCA_INVALID") || error.code === "RPCA_UNREADABLE");
  return isUsersToFix ? EXIT.usage : EXIT.failed;
}
