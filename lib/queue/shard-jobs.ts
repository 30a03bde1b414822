// The jobs of a sharded fit, as a worker sees them. A pass is the parent of its shards.
import { join } from "node:path";
import type { Piscina } from "piscina";
import type { Handler } from "./handler";
import type { ShardTask } from "./shard-thread";

const IDLE_MILLISECONDS = 60_000;

/** The reply replaces the request. As a job's result, BullMQ would copy it into its event log. */
export type ShardData = { readonly request: string } | { readonly reply: string };

let pool: Promise<Piscina<ShardTask, string>> | undefined;

async function createPool(): Promise<Piscina<ShardTask, string>> {
  const { Piscina } = await import("piscina");
  const filename = join(__dirname, "../../dist/queue/shard-thread.js");
  return new Piscina({ filename, minThreads: 0, idleTimeout: IDLE_MILLISECONDS, execArgv: [] });
}

export const SHARD_HANDLERS: Readonly<Record<"shard" | "pass", Handler>> = {
  async shard(job, workplace) {
    const data = job.data as ShardData;
    if ("reply" in data) return;
    const threads = await (pool ??= createPool());
    const reply = await threads.run({ ...workplace, request: data.request });
    await job.updateData({ reply } satisfies ShardData);
  },
  /** That it runs at all says that every shard is done. The coordinator does the adding. */
  pass: () => Promise.resolve(),
};
