// Pictures that ffmpeg writes and reads, without the library.
import { execFileSync } from "node:child_process";

const ffmpeg = (line, input = undefined) =>
  execFileSync("ffmpeg", ["-loglevel", "error", ...line], { input, maxBuffer: 2 ** 26 });

/** A lossless video, or with a path such as `%d.png`, images. */
export function encode(path, format, size, samples, ...options) {
  const codec = path.endsWith(".mkv") ? ["-c:v", "ffv1"] : [];
  const raw = ["-f", "rawvideo", "-pix_fmt", format, "-s", size, "-r", "10", "-i", "pipe:0"];
  ffmpeg([...raw, ...options, ...codec, path], Buffer.from(samples.buffer));
  return path;
}

export function decode(path, format) {
  const bytes = Uint8Array.from(ffmpeg(["-i", path, "-pix_fmt", format, "-f", "rawvideo", "-"]));
  return format.endsWith("le") ? new Uint16Array(bytes.buffer) : bytes;
}
