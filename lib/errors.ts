/** Codes are stable; messages may be reworded. */
export type ErrorCode =
  | "RPCA_INVALID_INPUT"
  | "RPCA_INVALID_OPTION"
  | "RPCA_INVALID_MODEL"
  | "RPCA_INVALID_FILE"
  | "RPCA_UNREADABLE"
  | "RPCA_UNWRITABLE"
  | "RPCA_TOO_LARGE"
  | "RPCA_NUMERICAL"
  | "RPCA_POOL_FULL"
  | "RPCA_WORKER_DIED"
  | "RPCA_QUEUE"
  | "RPCA_ADDON_MISSING";

export class RpcaError extends Error {
  override readonly name = "RpcaError";

  constructor(
    readonly code: ErrorCode,
    message: string,
    options?: ErrorOptions,
  ) {
    super(message, options);
  }
}

/** The one wording for a wrong value: where it was, what was expected, and what came. */
export function mismatch(code: ErrorCode, place: string, expected: string, got: string): RpcaError {
  return new RpcaError(code, `${place}: expected ${expected}, got ${got}`);
}

/** Of an entry of a matrix, so that whoever knows its name can use that. */
export class EntryError extends RpcaError {
  constructor(
    name: string,
    readonly row: number,
    readonly column: number,
    private readonly expected: string,
    private readonly got: string,
  ) {
    super(
      "RPCA_INVALID_INPUT",
      mismatch("RPCA_INVALID_INPUT", `${name}, row ${row}, column ${column}`, expected, got)
        .message,
    );
  }

  at(place: string): RpcaError {
    return mismatch(this.code, place, this.expected, this.got);
  }
}

/** A short description of any value, for a message. */
export function describe(value: unknown): string {
  if (typeof value === "string") {
    return JSON.stringify(value.length > 40 ? `${value.slice(0, 40)}…` : value);
  }
  if (Array.isArray(value)) return `an array of ${value.length}`;
  if (typeof value === "function") return "a function";
  if (typeof value === "bigint") return `the bigint ${value}`;
  if (typeof value === "object" && value !== null) {
    const kind = Object.prototype.toString.call(value).slice("[object ".length, -1);
    return `${/^[AEIO]/.test(kind) ? "an" : "a"} ${kind}`;
  }
  return String(value);
}

export const messageOf = (error: unknown): string =>
  error instanceof Error ? error.message : String(error);
