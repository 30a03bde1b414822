// The entry point of the thread on which a worker answers shards.
import { withThreads } from "../linalg/threads";
import { answerShard } from "../runtime/shards/answer";
import { toReason } from "./failures";
import type { Workplace } from "./handler";
import { confine } from "./root";

export interface ShardTask extends Workplace {
  readonly request: string;
}

export default function answer({ request, root, threads }: ShardTask): string {
  try {
    return withThreads(threads, () => answerShard(request, (path) => confine(root, path)));
  } catch (cause) {
    // Only an error's message crosses to the main thread.
    throw new Error(toReason(cause), { cause });
  }
}
