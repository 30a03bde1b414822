// A small typed array costs a microsecond to allocate, and a fit makes thousands. So within a fit they
// are cut from shared slabs, as Node's own Buffers are. No slab is reused, so none can go stale.

const SLAB_BYTES = 1 << 16;
const LARGEST_CUT = 1 << 10;

const slabs = new WeakSet<ArrayBufferLike>();
let slab = new ArrayBuffer(0);
let used = Infinity;
let isCutting = false;

export function zeros(length: number): Float64Array {
  if (!isCutting || length > LARGEST_CUT) return new Float64Array(length);
  if (used + 8 * length > SLAB_BYTES) {
    slabs.add((slab = new ArrayBuffer(SLAB_BYTES)));
    used = 0;
  }
  const values = new Float64Array(slab, used, length);
  used += 8 * length;
  return values;
}

/** Gives each array in some plain data a buffer of its own, in place. */
function separate(holder: object, copies: Map<object, object>): void {
  for (const [key, value] of Object.entries(holder) as [string, unknown][]) {
    if (typeof value !== "object" || value === null) continue;
    if (!copies.has(value)) {
      const isCut = value instanceof Float64Array && slabs.has(value.buffer);
      copies.set(value, isCut ? value.slice() : value);
      if (!ArrayBuffer.isView(value)) separate(value, copies);
    }
    if (copies.get(value) !== value) Reflect.set(holder, key, copies.get(value));
  }
}

function cutting<T>(isOn: boolean, work: () => T): T {
  const before = isCutting;
  isCutting = isOn;
  try {
    return work();
  } finally {
    isCutting = before;
  }
}

/** Runs synchronous work that returns plain data. Nothing in that shares a slab. */
export function onSlabs<T extends object>(work: () => T): T {
  const result = cutting(true, work);
  separate(result, new Map());
  return result;
}

/** For the user's own code, which may call the library in the middle of a fit. */
export const offSlabs = <T>(work: () => T): T => cutting(false, work);
