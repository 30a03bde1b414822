// The worker's side of a sharded fit. It keeps no state, so a request can be repeated anywhere.
import { mismatch } from "../../errors";
import { storedNpy } from "../../io/npy/stored";
import { localRunner } from "../../linalg/stream/streamed";
import { decode, encode, PROTOCOL, type ShardRequest } from "./wire";

/** A pass holds only a tile of the data, and no budget above this makes that larger. */
const AMPLE_MEMORY = 2 ** 28;

/** @param locate Gives the place of a request's file on this machine, or refuses it. */
export function answerShard(request: Uint8Array, locate: (path: string) => string): Uint8Array {
  const { protocol, path, stamp, rows, columns, logs, pass } = decode(request) as ShardRequest;
  if (protocol !== PROTOCOL) {
    const expected = `protocol ${PROTOCOL} (run one version of robust-pca on every machine)`;
    throw mismatch("RPCA_INVALID_INPUT", "shard request", expected, String(protocol));
  }
  // With the coordinator's stamp, any other version of the file is refused.
  const stored = { ...storedNpy(locate(path)), stamp };
  return encode(localRunner(AMPLE_MEMORY)({ stored, rows, columns, logs }, pass));
}
