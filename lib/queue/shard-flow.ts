// Sends the shards of a pass as one BullMQ flow, and waits for their replies.
import { randomUUID } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import type { FlowJob, FlowProducer, Queue } from "bullmq";
import { clamp } from "../linalg/statistics";
import type { Connection } from "./connect";
import { fromReason, RETRIES } from "./failures";
import type { ShardData } from "./shard-jobs";

/** Asking again after this share of the time waited so far delays a pass by no more than that. */
const POLL_SHARE = 0.05;
const LONGEST_POLL = 500;
/** How long a failed pass waits for its running shards, so as to remove them too. */
const CLEAN_UP_MILLISECONDS = 200;

export class ShardFlows {
  readonly #queue: Queue<ShardData>;
  readonly #flows: FlowProducer;

  constructor(
    private readonly connection: Connection,
    private readonly signal?: AbortSignal,
  ) {
    const { bullmq, redis, queueName } = connection;
    this.#queue = new bullmq.Queue(queueName, { connection: redis });
    this.#flows = new bullmq.FlowProducer({ connection: redis });
    // A lost connection matters only if it lasts, and then a call times out.
    this.#queue.on("error", () => undefined);
    this.#flows.on("error", () => undefined);
  }

  /** How many workers are listening. With none, it waits for one until the timeout. */
  async workerCount(): Promise<number> {
    const { queueName, timeout, failure } = this.connection;
    for (const start = performance.now(); performance.now() - start < timeout;) {
      const count = await this.#ask(this.#queue.getWorkersCount());
      if (count > 0) return count;
      await this.#pause(start);
    }
    throw failure(`no worker has listened to the queue ${queueName} for ${timeout / 1000} s`);
  }

  async exchange(requests: readonly string[]): Promise<string[]> {
    const { queueName } = this.connection;
    const passId = `pass-${randomUUID()}`;
    const shardIds = requests.map((_, k) => `${passId}-${k}`);
    const children = requests.map((request, k) => ({
      name: "shard",
      queueName,
      data: { request } satisfies ShardData,
      opts: { ...RETRIES, jobId: shardIds[k], failParentOnFailure: true },
    }));
    const flow = { name: "pass", queueName, opts: { ...RETRIES, jobId: passId }, children };
    try {
      const replies = await this.#complete(flow, passId, shardIds);
      await this.#ask(this.#queue.remove(passId));
      return replies;
    } catch (error) {
      await Promise.race([this.#abandon([...shardIds, passId]), sleep(CLEAN_UP_MILLISECONDS)]);
      throw error;
    }
  }

  /** It asks for the state rather than listening for events, which a restart of Redis would lose. */
  async #complete(flow: FlowJob, passId: string, shardIds: readonly string[]): Promise<string[]> {
    const start = performance.now();
    for (let lastSeen = start; ;) {
      const state = await this.#ask(this.#queue.getJobState(passId));
      // At first, and again if Redis has come back without its last writes.
      if (state === "unknown") await this.#ask(this.#flows.add(flow));
      if (state === "completed" || state === "failed") {
        const jobs = await this.#ask(
          Promise.all([...shardIds, passId].map((id) => this.#queue.getJob(id))),
        );
        const replies = jobs.flatMap((job) => (job && "reply" in job.data ? [job.data.reply] : []));
        if (replies.length === shardIds.length) return replies;
        // A shard that failed once and then succeeded still has a reason.
        const failed = jobs.find((job) => job?.failedReason && !("reply" in job.data));
        if (state === "failed") throw fromReason(failed?.failedReason ?? "it has left the queue");
        await this.#ask(this.#queue.remove(passId));
      }
      if (performance.now() - lastSeen > this.connection.timeout) {
        await this.workerCount();
        lastSeen = performance.now();
      }
      await this.#pause(start);
    }
  }

  /** A job that is running cannot be removed, so each gets a few more chances. */
  async #abandon(ids: readonly string[]): Promise<void> {
    const end = performance.now() + CLEAN_UP_MILLISECONDS;
    const remove = async (id: string): Promise<void> => {
      while (!(await this.#queue.remove(id)) && performance.now() < end) await sleep(20);
    };
    await Promise.allSettled(ids.map(remove));
  }

  #ask<T>(call: Promise<T>): Promise<T> {
    return this.connection.inTime(call, this.signal);
  }

  #pause(since: number): Promise<void> {
    const delay = clamp(POLL_SHARE * (performance.now() - since), 2, LONGEST_POLL);
    return sleep(delay, undefined, { signal: this.signal });
  }
}
