// What crosses between the calling thread and a worker.
import type { MessagePort } from "node:worker_threads";
import type { ErrorCode } from "../errors";
import { isValues, Matrix } from "../linalg/matrix";
import type { JobOf, OutcomeOf, TaskName } from "./tasks";

export interface Request {
  readonly task: TaskName;
  readonly job: JobOf<TaskName>;
  /** In shared memory, since a busy worker reads no messages. Not zero once the job is abandoned. */
  readonly abandoned: Int32Array;
  readonly progress?: MessagePort;
}

/** An error's own properties do not survive the crossing, so its code travels beside it. */
export type Reply =
  | { readonly outcome: OutcomeOf<TaskName> }
  | { readonly code: ErrorCode; readonly message: string };

/** Gives matrices their class back, which cloning drops. */
export function revive<T>(value: T): T {
  if (
    typeof value !== "object" ||
    value === null ||
    Object.getPrototypeOf(value) !== Object.prototype
  ) {
    return value;
  }
  const fields = value as Record<string, unknown>;
  if (isValues(fields.data)) {
    return new Matrix(fields.rows as number, fields.columns as number, fields.data) as T;
  }
  return Object.fromEntries(
    Object.entries(fields).map(([name, field]) => [name, revive(field)]),
  ) as T;
}
