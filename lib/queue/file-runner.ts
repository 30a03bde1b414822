// Does a batch's jobs on the workers of a queue.
import { basename, dirname, join, resolve } from "node:path";
import {
  type FileFailure,
  type FileJob,
  type FileSuccess,
  mapPaths,
  type Runner,
} from "../batch/job";
import { failureOf } from "../batch/local";
import { digest } from "../batch/stamps";
import { checkOptions } from "../solver/options";
import { connect } from "./connect";
import { fromReason, JOB_OPTIONS } from "./failures";
import { FOLDER, QUEUE_CHECKS, type QueueOptions } from "./options";
import { Producer } from "./producer";
import { realRoot, relativeToRoot } from "./root";

/** The jobs that are in the queue at once: enough for a few hundred workers, and few to watch. */
const JOBS_IN_HAND = 512;

/** A link keeps its own name where it can, since that may be what tells its format. */
function forWorkers(root: string | undefined, path: string): string {
  const whole = resolve(path);
  if (root === undefined) return whole;
  const target = relativeToRoot(root, whole);
  try {
    return join(relativeToRoot(root, dirname(whole)), basename(whole));
  } catch {
    return target;
  }
}

async function runOnQueue(producer: Producer, job: FileJob): Promise<FileSuccess | FileFailure> {
  const { queue } = producer;
  // The job names its batch's lock, so no other run has a job of this id.
  const jobId = `file-${digest(job)}`;
  try {
    const result = await producer.watch(jobId, async (state) => {
      if (state === "unknown") {
        await producer.ask(queue.add("file", job, { ...JOB_OPTIONS, jobId }));
      }
      if (state !== "completed" && state !== "failed") return undefined;
      const ended = await producer.ask(queue.getJob(jobId));
      if (!ended?.finishedOn) return undefined;
      const returned = ended.returnvalue as FileSuccess | FileFailure | null;
      return returned ?? failureOf(fromReason(ended.failedReason));
    });
    await producer.ask(queue.remove(jobId));
    return result;
  } catch (error) {
    await producer.withdraw([jobId]);
    throw error;
  }
}

/** `root` is the workers' root, as this machine mounts it. Without it, they get whole paths. */
export async function withQueueRunner<T>(
  options: QueueOptions & { readonly root?: string },
  signal: AbortSignal,
  use: (runner: Runner) => Promise<T>,
): Promise<T> {
  checkOptions(options, { ...QUEUE_CHECKS, root: FOLDER }, "a batch");
  const root = options.root && realRoot(options.root);
  const connection = await connect(options, signal);
  const producer = new Producer(connection, signal);
  const run: Runner["run"] = async (given) => {
    let job: FileJob;
    try {
      job = mapPaths(given, (path) => forWorkers(root, path));
    } catch (error) {
      return failureOf(error);
    }
    return runOnQueue(producer, job);
  };
  try {
    return await use({ capacity: JOBS_IN_HAND, run });
  } finally {
    connection.redis.disconnect();
  }
}
