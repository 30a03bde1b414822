const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;
/** Long enough to remove temporary files. */
const LAST_MILLISECONDS = 2000;

/**
 * Gives `work` the chance to tidy up. A first interrupt aborts `signal`. A second aborts `urgent`,
 * and ends the process in a moment whatever it is doing.
 */
export async function interruptible<T>(
  work: (signal: AbortSignal, urgent: AbortSignal) => Promise<T>,
): Promise<T> {
  const [first, second] = [new AbortController(), new AbortController()];
  const release = (): void => {
    for (const name of SIGNALS) process.off(name, interrupt);
  };
  const interrupt = (name: NodeJS.Signals): void => {
    if (!first.signal.aborted) {
      first.abort(name);
      return;
    }
    // A terminal that closes may hang up twice.
    if (name === "SIGHUP") return;
    release();
    second.abort(name);
    setTimeout(() => process.kill(process.pid, name), LAST_MILLISECONDS).unref();
  };
  for (const name of SIGNALS) process.on(name, interrupt);
  try {
    return await work(first.signal, second.signal);
  } finally {
    // After an interrupt, threads of the pool may still be tidying up.
    if (!first.signal.aborted) release();
  }
}
