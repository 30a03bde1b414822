// Clears a folder of what an earlier run of the batch wrote there, and the latest did not replace.
import { rm } from "node:fs/promises";
import { dirname, join } from "node:path";
import { accessing, removeEmpty } from "../io/files";
import { type Stamps, stampsOf } from "./stamps";

/** A file that has changed since, or that the manifest does not list, is the user's and stays. */
export async function removeLeftovers(
  folder: string,
  earlier: Stamps,
  latest: Stamps,
): Promise<void> {
  for (const [name, stamp] of Object.entries(earlier)) {
    if (Object.hasOwn(latest, name) || name.split(/[/\\]/).includes("..")) continue;
    const path = join(folder, name);
    const now = await stampsOf(folder, [path]).catch(() => undefined);
    if (now?.[name] !== stamp) continue;
    await accessing(path, "write", () => rm(path, { force: true }));
    if (dirname(name) !== ".") await removeEmpty([dirname(path)]);
  }
}
