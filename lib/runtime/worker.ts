// The entry point of a pooled worker thread.
import { RpcaError } from "../errors";
import { type Reply, type Request, revive } from "./messages";
import { TASKS } from "./tasks";

export default function work({ task, job, abandoned, progress }: Request): Reply {
  const signal = {
    get aborted(): boolean {
      return Atomics.load(abandoned, 0) !== 0;
    },
  };
  try {
    return {
      outcome: TASKS[task](revive(job) as never, {
        signal,
        onProgress: progress?.postMessage.bind(progress),
      }),
    };
  } catch (error) {
    if (error instanceof RpcaError) return { code: error.code, message: error.message };
    throw error;
  } finally {
    progress?.close();
  }
}
