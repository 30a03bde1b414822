// The members of an archive as texts, by name.
import { ZipFile } from "yazl";
import { withMembers } from "../../lib/io/zip";

export const unzipped = (bytes) =>
  withMembers("", bytes, async (members) =>
    Object.fromEntries(
      await Promise.all(
        members.map(async ({ name, read }) => [
          name,
          String(await read((source) => source.whole())),
        ]),
      ),
    ),
  );

export async function zipped(parts) {
  const zip = new ZipFile();
  for (const [name, content] of Object.entries(parts)) zip.addBuffer(Buffer.from(content), name);
  zip.end();
  return Buffer.concat(await zip.outputStream.toArray());
}
