import type { Connection } from "./connect";

/** What a worker allows its jobs. */
export interface Workplace {
  /** Every path in a job goes through `confine` with this. */
  readonly root: string;
  readonly threads?: number;
  readonly concurrency: number;
  readonly connection: Connection;
}

/** The part of BullMQ's job that handlers use. */
export interface QueuedJob {
  readonly id?: string;
  readonly data: unknown;
}

/**
 * Runs one kind of job, and may run it twice. It must keep the event loop free, or the worker cannot
 * renew its claim and BullMQ takes it for dead.
 */
export type Handler = (
  job: QueuedJob,
  workplace: Workplace,
  signal?: AbortSignal,
) => Promise<unknown>;
