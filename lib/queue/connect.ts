// Reaches Redis, or says why not. BullMQ and ioredis are optional, and load only here.
import type * as BullMq from "bullmq";
import type { Redis } from "ioredis";
import { RpcaError } from "../errors";
import { AbortError, throwIfAborted } from "../solver/driver";
import { addressOf } from "./address";
import { DEFAULT_QUEUE, DEFAULT_TIMEOUT, type QueueOptions } from "./options";

const RECONNECT_MILLISECONDS = 250;

export interface Connection {
  readonly bullmq: typeof BullMq;
  /** It reconnects by itself, and holds its commands until it has. */
  readonly redis: Redis;
  readonly queueName: string;
  readonly timeout: number;
  /** An error that names the server, and never the password. */
  readonly failure: (problem: unknown) => RpcaError;
  /** Settles as a call to Redis does, unless the timeout or the signal comes first. */
  readonly inTime: <T>(call: Promise<T>, signal?: AbortSignal) => Promise<T>;
}

function loadPackages(): [typeof BullMq, typeof Redis] {
  try {
    /* eslint-disable @typescript-eslint/no-require-imports -- on demand, and as BullMQ loads ioredis */
    return [require("bullmq") as typeof BullMq, require("ioredis") as typeof Redis];
    /* eslint-enable @typescript-eslint/no-require-imports */
  } catch (cause) {
    const message = "The queue needs two more packages: run `npm install bullmq ioredis`.";
    throw new RpcaError("RPCA_QUEUE", message, { cause });
  }
}

/** The first attempt must succeed. The caller ends it with `redis.disconnect()`. */
export async function connect(options: QueueOptions, signal?: AbortSignal): Promise<Connection> {
  const { queue: queueName = DEFAULT_QUEUE, timeout = DEFAULT_TIMEOUT } = options;
  const { url, failure } = addressOf(options.redis);
  throwIfAborted(signal);
  const [bullmq, Client] = loadPackages();

  const inTime: Connection["inTime"] = (call, stop) =>
    new Promise((resolve, reject) => {
      const timer = setTimeout(() => {
        fail(failure(`no answer in ${timeout / 1000} s`));
      }, timeout);
      const abort = (): void => {
        fail(new AbortError(stop?.reason));
      };
      const release = (): void => {
        clearTimeout(timer);
        stop?.removeEventListener("abort", abort);
      };
      const fail = (error: Error): void => {
        release();
        reject(error);
      };
      stop?.addEventListener("abort", abort);
      if (stop?.aborted) abort();
      call.finally(release).then(resolve, (error: unknown) => {
        fail(failure(error));
      });
    });

  const redis = new Client(url, {
    maxRetriesPerRequest: null,
    retryStrategy: () => RECONNECT_MILLISECONDS,
  });
  try {
    // The listener for errors stays on: without one, ioredis would print them.
    const ready = new Promise((resolve, reject) =>
      redis.once("ready", resolve).on("error", reject),
    );
    await inTime(ready, signal);
  } catch (error) {
    redis.disconnect();
    throw error;
  }
  return { bullmq, redis, queueName, timeout, failure, inTime };
}
