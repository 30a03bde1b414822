// The members of a zip archive, as .npz and .xlsx files are. yauzl holds each to the size it claims.
import { Readable } from "node:stream";
import * as zlib from "node:zlib";
import { type Entry, fromBufferPromise, openPromise, type ZipFile } from "yauzl";
import { decoding, invalidFile } from "./files";
import { MOST_ARCHIVE_MEMBERS, requireAtMost } from "./limits";
import { Source } from "./source";

export interface Member {
  readonly name: string;
  /** Once unpacked. */
  readonly size: number;
  read<T>(use: (source: Source) => Promise<T>): Promise<T>;
}

/** Node has had this since 20.15. Before that, checksums go untested. */
const { crc32 } = zlib as Partial<typeof zlib>;

async function* checkedBytes(place: string, zip: ZipFile, entry: Entry): AsyncGenerator<Buffer> {
  let checksum = 0;
  for await (const bytes of (await zip.openReadStreamPromise(entry)) as AsyncIterable<Buffer>) {
    checksum = crc32?.(bytes, checksum) ?? entry.crc32;
    yield bytes;
  }
  if (checksum !== entry.crc32) {
    throw invalidFile(place, "bytes that match their checksum", "damaged ones");
  }
}

function memberOf(path: string, zip: ZipFile, entry: Entry): Member {
  const { fileName: name, uncompressedSize: size } = entry;
  const place = `${path}, member ${JSON.stringify(name)}`;
  return {
    name,
    size,
    read: (use) => Source.of(place, Readable.from(checkedBytes(place, zip, entry)), size).use(use),
  };
}

/** @param archive The path of a plain file, or its bytes. */
export async function withMembers<T>(
  name: string,
  archive: string | Buffer,
  use: (members: readonly Member[]) => Promise<T>,
): Promise<T> {
  const kind = "a zip archive, as .npz and .xlsx files are";
  const options = { autoClose: false, lazyEntries: true };
  const zip = await decoding(name, kind, () =>
    typeof archive === "string"
      ? openPromise(archive, options)
      : fromBufferPromise(archive, options),
  );
  try {
    requireAtMost(name, zip.entryCount, MOST_ARCHIVE_MEMBERS, "members");
    const members: Member[] = [];
    await decoding(name, kind, async () => {
      for await (const entry of zip.eachEntry()) members.push(memberOf(name, zip, entry));
    });
    return await use(members);
  } finally {
    zip.close();
  }
}
