// Video, a frame a row. ffmpeg does the decoding and encoding.
import { resolve } from "node:path";
import { Readable } from "node:stream";
import { type Content, invalidFile } from "../files";
import { MOST_ENTRIES, MOST_PIXELS } from "../limits";
import type { ReadOptions } from "../options";
import { RowBuffer } from "../row-buffer";
import { Source } from "../source";
import { type Frames, Table } from "../table";
import { ffmpeg } from "./ffmpeg";
import { requirePixels, requireRoom, resized, targetSize } from "./picture";

/** Containers that hold their own frames. Playlists and the like would have ffmpeg open other files. */
const CONTAINERS = "mov,matroska,avi,mpeg,mpegts,mpegvideo,asf,flv,ogg,gif,yuv4mpegpipe";
/** YUV4MPEG2 is a line that gives the size and rate, then each frame's bytes after this mark. */
const FRAME_MARK = "FRAME\n";
const LONGEST_HEADER = 256;
const USUAL_RATE = 25;

const decodingArgs = (path: string): string[] => [
  ...[
    "-protocol_whitelist",
    "file",
    "-format_whitelist",
    CONTAINERS,
    "-max_pixels",
    String(MOST_PIXELS),
  ],
  // The prefix keeps any name from being taken for an option or an address.
  ...["-i", `file:${resolve(path)}`],
  ...["-map", "0:v:0", "-vsync", "passthrough", "-pix_fmt", "gray", "-f", "yuv4mpegpipe", "pipe:1"],
];

async function readFrames(stream: Source, { resize, maxEntries }: ReadOptions): Promise<Table> {
  const path = stream.name;
  const start = (await stream.peek(LONGEST_HEADER)).toString("latin1");
  const header = /^YUV4MPEG2 W(\d+) H(\d+) F(\d+):(\d+).*\nF/.exec(start);
  if (!header) throw invalidFile(path, "a video", "one without frames");
  const [width, height, frames, seconds] = header.slice(1).map(Number);
  requirePixels(path, { width, height });
  await stream.fill(new Uint8Array(header[0].length - 1));

  const size = targetSize({ width, height }, resize);
  const rows = new RowBuffer(path, size.width * size.height, "f4", MOST_ENTRIES);
  const frame = Buffer.alloc(FRAME_MARK.length + width * height);
  while ((await stream.fill(frame)) === frame.length) {
    requireRoom(path, rows.rows + 1, size, maxEntries);
    rows.add(
      resized({ width, height, white: 255, pixels: frame.subarray(FRAME_MARK.length) }, size),
    );
  }
  return new Table(rows.finish(), {
    frames: { ...size, white: 255, rate: frames / seconds || USUAL_RATE },
    notes: { readAs: `${rows.rows} grey frames of ${size.width} × ${size.height}` },
  });
}

export async function readVideo({ name, path }: Source, options: ReadOptions): Promise<Table> {
  if (path === undefined) throw invalidFile(name, "a video as a plain file", "a stream");
  const output = Readable.from(ffmpeg({ path, verb: "read", args: decodingArgs(path) }));
  return Source.of(name, output).use((stream) => readFrames(stream, options));
}

/** An MP4 file of 8-bit grey frames. */
export function videoContent(
  path: string,
  { width, height, rate = USUAL_RATE }: Frames,
  input: Iterable<Uint8Array>,
): Content {
  const args = [
    ...[
      "-f",
      "rawvideo",
      "-pix_fmt",
      "gray",
      "-s",
      `${width}x${height}`,
      "-r",
      String(rate),
      "-i",
      "pipe:0",
    ],
    // Players want even sizes and this pixel format; a pipe wants fragments.
    ...["-vf", "pad=ceil(iw/2)*2:ceil(ih/2)*2", "-pix_fmt", "yuv420p"],
    ...["-movflags", "frag_keyframe+empty_moov", "-f", "mp4", "pipe:1"],
  ];
  return ffmpeg({ path, verb: "write", args, input });
}
