// The lines of a stream, as soon as they arrive.
import { StringDecoder } from "node:string_decoder";
import { LINE_END } from "../text/lines";

/** Gives each chunk's whole lines together. One that is longer than `longest` comes as undefined, and is never held. */
export async function* arrivingLines(
  chunks: AsyncIterable<Buffer>,
  longest: number,
): AsyncGenerator<(string | undefined)[]> {
  const decoder = new StringDecoder();
  let [rest, isTooLong, endedInReturn] = ["", false, false];
  for await (const chunk of chunks) {
    const text = decoder.write(chunk);
    const lines = (rest + (endedInReturn ? text.replace(/^\n/, "") : text)).split(LINE_END);
    endedInReturn = text.endsWith("\r");
    rest = lines.pop() ?? "";
    yield lines.map((line, k) =>
      (k === 0 && isTooLong) || line.length > longest ? undefined : line,
    );
    isTooLong = rest.length > longest || (isTooLong && lines.length === 0);
    if (isTooLong) rest = "";
  }
  if (isTooLong || rest !== "") yield [isTooLong ? undefined : rest + decoder.end()];
}
