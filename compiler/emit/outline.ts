import { isTerminal, NO_NODE, type TreeStore } from "../tree/store.js";
import { childrenOf, preorder } from "../tree/traverse.js";

/** The shape of the part of a store that its root reaches. All but `order` are indexed by node. */
export interface Outline {
  /** Each node before its children, and those by label. */
  order: Int32Array;
  /** 1 at the root, and 0 for an index that is not in use. */
  level: Int32Array;
  /** The terminals at or below a node. */
  regions: Float64Array;
  /** 1 if the function is undefined somewhere below a node. */
  hasGap: Uint8Array;
}

export function outlineOf(store: TreeStore): Outline {
  const order = preorder(store);
  const level = new Int32Array(store.size);
  for (const node of order) {
    level[node] ||= 1;
    for (const child of childrenOf(store, node)) if (child !== NO_NODE) level[child] = level[node] + 1;
  }
  const regions = new Float64Array(store.size);
  const hasGap = new Uint8Array(store.size);
  for (let at = order.length - 1; at >= 0; at--) {
    const node = order[at];
    if (isTerminal(store, node)) regions[node] = 1;
    for (const child of childrenOf(store, node)) {
      hasGap[node] |= child === NO_NODE ? 1 : hasGap[child];
      if (child !== NO_NODE) regions[node] += regions[child];
    }
  }
  return { order, level, regions, hasGap };
}
