// Tells whether files have changed, without reading them.
import { createHash } from "node:crypto";
import { readdir, stat } from "node:fs/promises";
import { join, relative, resolve } from "node:path";
import { accessing, invalidFile } from "../io/files";

/** By each file's path from some folder. */
export type Stamps = Readonly<Record<string, string>>;

export const digest = (value: unknown): string =>
  createHash("sha256").update(JSON.stringify(value)).digest("hex").slice(0, 32);

/** A file's size and time of writing; for a folder of images, a digest of those of its files. */
async function stampOf(path: string, isTop = true): Promise<string> {
  const stats = await accessing(path, "read", () => stat(path, { bigint: true }));
  if (stats.isFile()) return `${stats.size}:${stats.mtimeNs}`;
  if (!isTop) return "";
  if (!stats.isDirectory()) throw invalidFile(path, "a file or a folder", "a pipe or a device");
  const names = (await accessing(path, "read", () => readdir(path))).sort();
  // One that cannot be read matters only if it is an image, and then the reader says so.
  const stamps = names.map((name) => stampOf(join(path, name), false).catch(() => ""));
  return digest([names, await Promise.all(stamps)]);
}

/** Refuses a path that is not there. */
export async function stampsOf(base: string, paths: readonly string[]): Promise<Stamps> {
  const pairs = paths.map(async (path) => [pathFrom(base, path), await stampOf(path)] as const);
  return Object.fromEntries(await Promise.all(pairs));
}

/** It stays true when the two are moved together, and in any working directory. */
export const pathFrom = (base: string, path: string): string =>
  relative(resolve(base), resolve(path));
