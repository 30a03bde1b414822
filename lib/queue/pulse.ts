// How a producer knows that some worker is alive. A frozen one keeps its connections open, and
// BullMQ's own watch for stalled jobs runs only in workers, so with none left it says nothing.
import { randomUUID } from "node:crypto";
import type { Connection } from "./connect";

/** Well within any producer's timeout, which a worker does not know. */
export const PULSE_MILLISECONDS = 200;
const KEPT_MILLISECONDS = 60_000;

/** Every worker keeps changing its value. Watching for a change needs no common clock. */
export const pulseKey = (queue: string): string => `rpca:${queue}:pulse`;

/** Gives the function that stops it. */
export function startPulse({ redis, queueName }: Connection): () => void {
  let isSending = false;
  const timer = setInterval(() => {
    // Beats must not pile up while Redis is away.
    if (isSending) return;
    isSending = true;
    const sent = (): boolean => (isSending = false);
    redis.set(pulseKey(queueName), randomUUID(), "PX", KEPT_MILLISECONDS).then(sent, sent);
  }, PULSE_MILLISECONDS).unref();
  return () => {
    clearInterval(timer);
  };
}
