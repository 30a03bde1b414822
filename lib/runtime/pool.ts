// Runs jobs on a pool of worker threads that starts on first use, and never keeps the process alive.
import { availableParallelism } from "node:os";
import { join } from "node:path";
import { MessageChannel, receiveMessageOnPort } from "node:worker_threads";
import type { Piscina } from "piscina";
import { RpcaError } from "../errors";
import { AbortError, type Progress, throwIfAborted } from "../solver/driver";
import type { CommonOptions } from "../solver/options";
import { type Reply, type Request, revive } from "./messages";
import type { JobOf, OutcomeOf, TaskName } from "./tasks";

const IDLE_MILLISECONDS = 10_000;

let pool: Promise<Piscina<Request, Reply>> | undefined;
let running = 0;

async function createPool(): Promise<Piscina<Request, Reply>> {
  const { Piscina } = await import("piscina");
  return new Piscina({
    filename: join(__dirname, "../../dist/runtime/worker.js"),
    minThreads: 0,
    maxThreads: availableParallelism(),
    idleTimeout: IDLE_MILLISECONDS,
    // Some of the parent's flags, such as --input-type, would stop a worker from starting.
    execArgv: [],
  });
}

async function submit(request: Request): Promise<OutcomeOf<TaskName>> {
  running++;
  try {
    const workers = await (pool ??= createPool());
    const { job, progress } = request;
    const threads =
      job.options.threads ?? Math.max(1, Math.floor(availableParallelism() / running));
    const shared = { ...request, job: { ...job, options: { ...job.options, threads } } } as Request;
    const reply = await workers.run(shared, { transferList: progress ? [progress] : [] });
    if ("code" in reply) throw new RpcaError(reply.code, reply.message);
    return revive(reply.outcome);
  } finally {
    running--;
  }
}

export async function runOnPool<Name extends TaskName>(
  task: Name,
  job: JobOf<Name>,
  { signal, onProgress }: CommonOptions,
): Promise<OutcomeOf<Name>> {
  throwIfAborted(signal);
  const abandoned = new Int32Array(new SharedArrayBuffer(4));
  const channel = onProgress && new MessageChannel();
  let interrupt: (reason: unknown) => void = () => undefined;
  const interrupted = new Promise<never>((_, reject) => (interrupt = reject));
  const abort = (): void => {
    interrupt(new AbortError(signal?.reason));
  };
  const report = (progress: Progress): void => {
    try {
      if (!signal?.aborted) onProgress?.(progress);
    } catch (error) {
      interrupt(error);
    }
  };

  signal?.addEventListener("abort", abort);
  channel?.port1.on("message", report);
  try {
    const outcome = await Promise.race([
      interrupted,
      submit({ task, job, abandoned, progress: channel?.port2 }),
    ]);
    // The result travels on another port, and may have overtaken the last reports.
    for (let late; channel && (late = receiveMessageOnPort(channel.port1));) {
      report(late.message as Progress);
    }
    return await Promise.race([interrupted, Promise.resolve(outcome as OutcomeOf<Name>)]);
  } finally {
    Atomics.store(abandoned, 0, 1);
    signal?.removeEventListener("abort", abort);
    channel?.port1.off("message", report).close();
  }
}
