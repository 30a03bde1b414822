// The kinds of job that a worker takes. Each does its work on the pool.
import type { FileJob } from "../batch/job";
import { runOnPool } from "../runtime/pool";
import type { TaskOf } from "../runtime/tasks";
import type * as confined from "./confined";
import type { Handler } from "./handler";
import { parcelKey, type ShardData } from "./parcels";

const CONFINED = "queue/confined";
const FILE: TaskOf<typeof confined.analyseUnder> = { module: CONFINED, name: "analyseUnder" };
const SHARD: TaskOf<typeof confined.answerUnder> = { module: CONFINED, name: "answerUnder" };

export const HANDLERS: Readonly<Record<"file" | "shard" | "pass", Handler>> = {
  file: ({ data }, { root, threads, concurrency }, signal) =>
    runOnPool(FILE, { root, job: data as FileJob, jobs: concurrency }, { threads, signal }),

  async shard({ id = "", data }, { root, threads, connection: { redis, queueName } }, signal) {
    const request = await redis.getBuffer(parcelKey(queueName, id, "request"));
    // Its coordinator has gone, or will ask again.
    if (!request) return;
    const answer = await runOnPool(SHARD, { root, request }, { threads, signal });
    const reply = Buffer.from(answer.buffer, answer.byteOffset, answer.length);
    await redis.set(parcelKey(queueName, id, "reply"), reply, "PX", (data as ShardData).lease);
  },

  /** The parent of shards. That it runs at all says that they are done; the coordinator adds them. */
  pass: () => Promise.resolve(),
};
