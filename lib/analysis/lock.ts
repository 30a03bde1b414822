// Lets one run at a time write to a folder, on local or shared storage.
//
// A run makes a file of its own there, and holds the lock if it then sees no other that is alive.
// With one name for all, as lock libraries have, two runs could both take over from a dead one, and
// a worker could not tell its own batch's lock from the next one's.
import { closeSync, openSync, writeFileSync } from "node:fs";
import { open, readdir, rm, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { RpcaError } from "../errors";
import { accessing, codeOf, makeFolder, removeEmpty, unlessMissing } from "../io/files";
import { type Controls, throwIfAborted } from "../solver/driver";
import { type Holder, holderOf, newLockName } from "./lock-name";

const RENEW_MILLISECONDS = 5000;
export const LAPSE_SECONDS = 60;
/** Two that come at once both step back, so only a rival that stays this long holds the lock. */
const ATTEMPTS_TO_BE_SURE = 8;
const LONGEST_PAUSE = 100;

export interface LockControls extends Pick<Controls, "signal"> {
  /** Hears once that another run holds the lock. Unless it throws, that run is waited for. */
  readonly onBusy?: (holder: string) => void;
}

// Here and below a file is opened, since NFS may answer `stat` from its cache.
export function isHeld(lock: string): boolean {
  try {
    closeSync(openSync(lock, "r"));
    return true;
  } catch (error) {
    return !["ENOENT", "ESTALE"].includes(codeOf(error) ?? "");
  }
}

/** By the storage's clock, so the machines' own need not agree. */
async function renewedAt(lock: string): Promise<number> {
  const file = await unlessMissing(open(lock));
  return file ? (await file.stat().finally(() => file.close())).mtimeMs : -Infinity;
}

/** To be called before each step that a run which has been taken for dead must not make. */
export function requireHeld(lock: string): void {
  if (isHeld(lock)) return;
  const message = `${lock}: this run's lock is gone, so another may have taken over the folder`;
  throw new RpcaError("RPCA_UNWRITABLE", message);
}

/** Removes the locks of the dead on its way. */
async function liveRival(folder: string, own: string): Promise<Holder | undefined> {
  const now = await renewedAt(own);
  for (const name of await readdir(folder)) {
    const [lock, holder] = [join(folder, name), holderOf(name)];
    if (!holder || lock === own) continue;
    if (!holder.hasEnded && now - (await renewedAt(lock)) < 1000 * LAPSE_SECONDS) return holder;
    await rm(lock, { force: true });
  }
  return undefined;
}

function renew(lock: string): void {
  try {
    // Synchronously, so as not to queue behind large writes. It never makes the file anew.
    writeFileSync(lock, "\n", { flag: "r+" });
  } catch {
    // `requireHeld` finds out whether it mattered.
  }
}

/**
 * Makes the folder if need be, and removes it again if `work` leaves it empty.
 *
 * @param work Is given the lock's path. It must let timers run.
 */
export async function withLock<T>(
  folder: string,
  { signal, onBusy }: LockControls,
  work: (lock: string) => Promise<T>,
): Promise<T> {
  const created: string[] = [];
  try {
    for (let attempt = 1; ; attempt++) {
      throwIfAborted(signal);
      const lock = join(folder, newLockName());
      const renewal = setInterval(renew, RENEW_MILLISECONDS, lock).unref();
      try {
        const rival = await accessing(folder, "write", async () => {
          // Each time, since a rival that fails takes its new folder away.
          created.push(...(await makeFolder(folder)));
          await writeFile(lock, "\n", { flag: "wx" });
          return liveRival(folder, lock);
        });
        if (!rival) return await work(lock);
        if (attempt === ATTEMPTS_TO_BE_SURE) onBusy?.(rival.description);
      } finally {
        clearInterval(renewal);
        await rm(lock, { force: true }).catch(() => undefined);
      }
      await sleep(Math.random() * LONGEST_PAUSE);
    }
  } finally {
    await removeEmpty(created);
  }
}
