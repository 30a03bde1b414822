// A matrix that lies in a file, and access to its bytes that notices when the file changes.
import { closeSync, constants, fstatSync, openSync, readSync } from "node:fs";
import { getSystemErrorMap } from "node:util";
import { RpcaError } from "../../errors";

/** NumPy's names, in the order of kTypes in native/bindings/unpack.cc. The digit counts bytes. */
// prettier-ignore
export const STORED_TYPES = [
  "f8", "f4", "f2", "i8", "u8", "i4", "u4", "i2", "u2", "i1", "u1", "b1",
] as const;

const LARGEST_READ = 1 << 30;

/** Plain data, which can cross to another thread or machine. */
export interface StoredMatrix {
  readonly path: string;
  /** The file's size and time of writing, when its layout was read. */
  readonly stamp: string;
  readonly type: (typeof STORED_TYPES)[number];
  readonly littleEndian: boolean;
  readonly columnMajor: boolean;
  readonly rows: number;
  readonly columns: number;
  /** Of an array with over two axes. The columns go through all but the first, in C's order. */
  readonly shape?: readonly number[];
  readonly dataOffset: number;
}

export interface OpenFile {
  readonly size: number;
  readonly stamp: string;
  /** Fills `bytes` from this place in the file. */
  read(bytes: Uint8Array, position: number): void;
}

const changed = (path: string): RpcaError =>
  new RpcaError("RPCA_INVALID_FILE", `${path}: it changed while it was in use`);

/** The error that says which file the system refused; any other error stays as it is. */
export function unreadable(path: string, cause: unknown): unknown {
  const reason = getSystemErrorMap().get((cause as NodeJS.ErrnoException).errno ?? 0)?.[1];
  return reason === undefined
    ? cause
    : new RpcaError("RPCA_UNREADABLE", `${path}: cannot read it (${reason})`, { cause });
}

function inspect(descriptor: number): Pick<OpenFile, "size" | "stamp"> {
  const { size, mtimeNs } = fstatSync(descriptor, { bigint: true });
  return { size: Number(size), stamp: `${size}:${mtimeNs}` };
}

/** Runs `work` on the open file, and fails unless the file has this stamp before it and after. */
export function withFile<T>(
  { path, stamp }: { readonly path: string; readonly stamp?: string },
  work: (file: OpenFile) => T,
): T {
  const read = (descriptor: number, bytes: Uint8Array, position: number): void => {
    for (let done = 0; done < bytes.length;) {
      const rest = bytes.subarray(done, done + LARGEST_READ);
      const count = readSync(descriptor, rest, 0, rest.length, position + done);
      if (count === 0) throw changed(path);
      done += count;
    }
  };

  let descriptor: number | undefined;
  try {
    // Opening a pipe would otherwise wait for a writer.
    descriptor = openSync(path, constants.O_RDONLY | constants.O_NONBLOCK);
    const before = inspect(descriptor);
    if (before.stamp !== (stamp ?? before.stamp)) throw changed(path);
    const result = work({ ...before, read: read.bind(undefined, descriptor) });
    if (inspect(descriptor).stamp !== before.stamp) throw changed(path);
    return result;
  } catch (error) {
    throw unreadable(path, error);
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}
