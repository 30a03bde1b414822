// A lock's name says whose it is, so that there is no moment when it exists and does not say.
import { createHash, randomBytes } from "node:crypto";
import { readFileSync, readlinkSync } from "node:fs";
import { hostname } from "node:os";
import { codeOf } from "../io/files";

const LOCK_NAME = /^\.rpca\.(\d+)@([\w.-]*)\.([\da-f]{12})\.[\da-f]{12}\.lock$/;

export interface Holder {
  /** For a message. */
  readonly description: string;
  /** False for a process of another machine or container, of which nothing can be known. */
  readonly hasEnded: boolean;
}

/** Tells apart the places that number their processes separately, even under one host name. */
function processSpace(): string {
  const hash = createHash("sha256").update(hostname());
  try {
    hash.update(readFileSync("/proc/sys/kernel/random/boot_id"));
    hash.update(readlinkSync("/proc/self/ns/pid"));
  } catch {
    // Only Linux has these.
  }
  return hash.digest("hex").slice(0, 12);
}

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return codeOf(error) !== "ESRCH";
  }
}

/** No name is used twice. */
export function newLockName(): string {
  const host = hostname()
    .replace(/[^\w.-]/g, "_")
    .slice(0, 64);
  return `.rpca.${process.pid}@${host}.${processSpace()}.${randomBytes(6).toString("hex")}.lock`;
}

/** Nothing, if the name is not a lock's. */
export function holderOf(name: string): Holder | undefined {
  const match = LOCK_NAME.exec(name);
  if (!match) return undefined;
  const [, pid, host, space] = match;
  return {
    description: `process ${pid} on ${host}`,
    hasEnded: space === processSpace() && !isRunning(Number(pid)),
  };
}
