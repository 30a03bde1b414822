// Access to files: errors in one wording, and writes that land whole or not at all.
import { randomUUID } from "node:crypto";
import { open, readdir, rename, rm, stat, writeFile } from "node:fs/promises";
import { basename, dirname, join } from "node:path";
import { getSystemErrorMap } from "node:util";
import { messageOf, mismatch, RpcaError } from "../errors";
import { type Controls, throwIfAborted } from "../solver/driver";

/** A file's content, in pieces, so that none need be large. */
export type Content = Iterable<string | Uint8Array> | AsyncIterable<string | Uint8Array>;

/** Text that is handed on this soon never reaches the old generation of the heap. */
const PIECE_LENGTH = 1 << 16;
const DRAFT = /^\..+\.[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}\.tmp$/;

/** Lines of text, gathered so that each write is worth its while. */
export function* inPieces(lines: Iterable<string>, ending = "\n"): Generator<string> {
  let piece = "";
  for (const line of lines) {
    piece += line + ending;
    if (piece.length < PIECE_LENGTH) continue;
    yield piece;
    piece = "";
  }
  yield piece;
}

export const invalidFile = (place: string, expected: string, got: string): RpcaError =>
  mismatch("RPCA_INVALID_FILE", place, expected, got);

/** Runs a library's decoder, and words its complaint as ours. */
export async function decoding<T>(
  path: string,
  kind: string,
  decode: () => T | Promise<T>,
): Promise<T> {
  try {
    return await decode();
  } catch (cause) {
    if (cause instanceof RpcaError || (cause instanceof Error && "syscall" in cause)) throw cause;
    throw invalidFile(path, kind, `one that is damaged or cut short (${messageOf(cause)})`);
  }
}

/** Runs `access`, and says which file it was that the system refused. */
export async function accessing<T>(
  path: string,
  verb: "read" | "write",
  access: () => Promise<T>,
): Promise<T> {
  try {
    return await access();
  } catch (cause) {
    const reason = getSystemErrorMap().get((cause as NodeJS.ErrnoException).errno ?? 0)?.[1];
    if (reason === undefined) throw cause;
    throw new RpcaError(
      verb === "read" ? "RPCA_UNREADABLE" : "RPCA_UNWRITABLE",
      `${path}: cannot ${verb} it (${reason})`,
      { cause },
    );
  }
}

/** Sees through links and spellings of a path. */
export async function isSameFile(a: string, b: string): Promise<boolean> {
  const [first, second] = await Promise.all(
    [a, b].map((path) => stat(path, { bigint: true }).catch(() => undefined)),
  );
  return first !== undefined && first.ino === second?.ino && first.dev === second.dev;
}

async function* untilAborted(content: Content, signal: Controls["signal"]): Content {
  for await (const piece of content) {
    throwIfAborted(signal);
    yield piece;
  }
}

async function writeDurably(path: string, content: Content): Promise<void> {
  const file = await open(path, "wx");
  try {
    await writeFile(file, content);
    await file.datasync();
  } finally {
    await file.close();
  }
}

/** Writes every file under a temporary name, and renames them only once all are complete. */
export async function writeAtomically(
  files: ReadonlyMap<string, Content>,
  signal?: Controls["signal"],
): Promise<void> {
  const drafts = [...files].map(([path, content]) => ({
    path,
    content,
    draft: join(dirname(path), `.${basename(path)}.${randomUUID()}.tmp`),
  }));
  try {
    for (const { path, content, draft } of drafts) {
      if ((await stat(path).catch(() => undefined))?.isFile() === false) {
        throw new RpcaError(
          "RPCA_UNWRITABLE",
          `${path}: cannot write it (it exists, and is not a plain file)`,
        );
      }
      await accessing(path, "write", () => writeDurably(draft, untilAborted(content, signal)));
    }
    for (const { path, draft } of drafts) await accessing(path, "write", () => rename(draft, path));
  } finally {
    await Promise.allSettled(drafts.map(({ draft }) => rm(draft, { force: true })));
  }
}

/** Removes the temporary files of a writer that was killed. */
export async function removeDrafts(folder: string): Promise<void> {
  const drafts = (await readdir(folder)).filter((name) => DRAFT.test(name));
  await Promise.all(drafts.map((name) => rm(join(folder, name), { force: true })));
}
