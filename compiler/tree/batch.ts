import { type CachedTree, NodeCache } from "./node-cache.js";
import type { TreeStore } from "./store.js";

/** The inputs and outputs of one block. More points share more of their paths, until they outgrow the cache. */
const BLOCK_NUMBERS = 1 << 18;
/** Past this, the copies of all trees' nodes are dropped. */
const CACHE_BYTES = 1 << 27;

let cache: NodeCache | undefined;
let trees = new WeakMap<object, CachedTree>();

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
  const block = Math.ceil(BLOCK_NUMBERS / (inDim + outDim));
  cache ??= new NodeCache();
  for (let first = 0; first * inDim < points.length; first += block) {
    const end = first + block;
    cache.evaluate(
      cachedTree(cache, store, revision),
      points.subarray(first * inDim, end * inDim),
      values.subarray(first * outDim, end * outDim),
    );
  }
}

function cachedTree(cache: NodeCache, store: TreeStore, revision: object): CachedTree {
  if (cache.usedBytes > CACHE_BYTES) {
    cache.clear();
    trees = new WeakMap();
  }
  const tree = trees.get(revision) ?? cache.add(store);
  trees.set(revision, tree);
  return tree;
}
