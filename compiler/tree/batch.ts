import { type CachedTree, NodeCache } from "./node-cache.js";
import type { TreeStore } from "./store.js";

/** The inputs and outputs of one block of points, which should stay in the processor's cache. */
const BLOCK_NUMBERS = 8192;
/** Past this, the copies of all trees' nodes are dropped. */
const CACHE_BYTES = 1 << 27;

/** A tree in the cache, with room beside it for one block. */
interface Entry {
  tree: CachedTree;
  capacity: number;
  /** Of the points, their values, and the kernel's list. */
  addresses: number[];
}

let cache: NodeCache | undefined;
let entries = new WeakMap<object, Entry>();

/**
 * Writes the value at each point to `values`, or NaN where there is none. The bits are those of `evaluateStore`.
 *
 * @param revision Stands for the store as it is now. Calls with the same one share their copies of its nodes.
 */
export function evaluateBatch(
  store: TreeStore,
  revision: object,
  points: Float64Array | Float32Array,
  values: Float64Array,
): void {
  const { inDim, outDim } = store;
  const total = points.length / inDim;
  cache ??= new NodeCache();
  for (let first = 0; first < total; ) {
    const { tree, capacity, addresses } = entryOf(cache, store, revision);
    const count = Math.min(capacity, total - first);
    const [pointsAt, valuesAt] = [addresses[0] >> 3, addresses[1] >> 3];
    cache.doubles.set(points.subarray(first * inDim, (first + count) * inDim), pointsAt);
    cache.doubles[pointsAt + count * inDim] = 0;
    cache.evaluate(tree, count, addresses);
    values.set(cache.doubles.subarray(valuesAt, valuesAt + count * outDim), first * outDim);
    first += count;
  }
}

function entryOf(cache: NodeCache, store: TreeStore, revision: object): Entry {
  if (cache.usedBytes > CACHE_BYTES) {
    cache.clear();
    entries = new WeakMap();
  }
  const known = entries.get(revision);
  if (known) return known;
  const capacity = Math.ceil(BLOCK_NUMBERS / (store.inDim + store.outDim));
  const addresses = [store.inDim, store.outDim, 2].map((width) => cache.claim(8 * (capacity + 1) * width));
  const entry = { tree: cache.add(store), capacity, addresses };
  entries.set(revision, entry);
  return entry;
}
