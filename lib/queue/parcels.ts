// A shard's request and reply lie beside its job, as bytes under keys that expire. Within the job
// they would pass through JSON and Lua several times, and outlive a coordinator that has died.

export interface ShardData {
  /** The milliseconds that a parcel lasts, unless the coordinator renews it. */
  readonly lease: number;
}

export const parcelKey = (queue: string, jobId: string, kind: "request" | "reply"): string =>
  `rpca:${queue}:${jobId}:${kind}`;
