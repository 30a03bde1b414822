// A second pass over an input, to write its repaired copy.
import type { Stats } from "node:fs";
import { stat } from "node:fs/promises";
import { pipeline, Readable } from "node:stream";
import { createGzip } from "node:zlib";
import { accessing, changedSinceRead, type Content } from "./files";
import type { Form, Mending } from "./origin";
import { Source } from "./source";

export class Replay {
  isGzip = false;
  #name = "";
  #stats?: Stats;
  /** Of a pipe, which gives its bytes only once. */
  readonly #kept: Buffer[] = [];

  /** To be called before anything is read. */
  async follow(source: Source): Promise<void> {
    this.#name = source.name;
    if (source.path) this.#stats = await stat(source.path);
    else source.onBytes = (bytes) => this.#kept.push(Buffer.from(bytes));
    this.isGzip = await source.isGzip();
  }

  async *rewrite(form: Form, mending: Mending): Content {
    const source = await accessing(this.#name, "read", () => this.#reopen(form));
    const inner = this.isGzip ? source.gunzipped() : source;
    try {
      const content = form.rewrite(inner, mending);
      // Errors reach whoever reads the last stream.
      yield* this.isGzip
        ? (pipeline(Readable.from(content), createGzip(), () => undefined) as AsyncIterable<Buffer>)
        : content;
    } finally {
      await Promise.all([...new Set([inner, source])].map((each) => each.close()));
    }
  }

  async #reopen({ unit }: Form): Promise<Source> {
    if (!this.#stats) return Source.of(this.#name, Readable.from(this.#kept));
    const [then, now] = [this.#stats, await stat(this.#name)];
    // A log may have gained lines, which are passed on as they are.
    const hasGrown = unit === "line" && now.ino === then.ino && now.size > then.size;
    if (!hasGrown && (now.size !== then.size || now.mtimeMs !== then.mtimeMs)) {
      throw changedSinceRead(this.#name);
    }
    return Source.open(this.#name);
  }
}
