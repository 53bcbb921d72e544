import {
  childOf,
  createStore,
  isTerminal,
  labelCount,
  NO_NODE,
  placeNode,
  setChild,
  type TreeStore,
} from "./store.js";
import { preorder } from "./traverse.js";

/** A store with the same indices that can be edited on its own. The numbers are shared. */
export function cloneStore(store: TreeStore): TreeStore {
  return {
    ...store,
    ...sharedPages(store),
    page: store.page.slice(0, store.size),
    offset: store.offset.slice(0, store.size),
    rowCount: store.rowCount.slice(0, store.size),
    firstLink: store.firstLink.slice(0, store.size),
    links: store.links.slice(0, store.linkCount),
  };
}

/** The last page counts as full, since its first owner goes on filling it. */
function sharedPages({ pages }: TreeStore): Pick<TreeStore, "pages" | "pageFill"> {
  return { pages: pages.slice(), pageFill: pages.at(-1)?.length ?? 0 };
}

/**
 * The same tree with its root at 0 and no unused index; the other nodes keep their order. A store
 * that is already so is returned as it is.
 */
export function compactStore(store: TreeStore): TreeStore {
  const nodes = preorder(store);
  if (nodes.length === store.size && store.root <= 0) return store;
  nodes.subarray(1).sort();
  const position = new Int32Array(store.size);
  for (let index = 0; index < nodes.length; index++) position[nodes[index]] = index;
  const compact = { ...createStore(store.inDim, store.outDim, nodes.length), ...sharedPages(store) };
  for (const node of nodes) {
    const copy = placeCopy(compact, store, node);
    for (let label = 0; label < labelCount(store, node); label++) {
      const child = childOf(store, node, label);
      if (child !== NO_NODE) setChild(compact, copy, label, position[child]);
    }
  }
  if (nodes.length > 0) compact.root = 0;
  return compact;
}

/** A childless copy of `node`, in a store that has the pages of `source`. */
export function placeCopy(target: TreeStore, source: TreeStore, node: number): number {
  const kind = isTerminal(source, node) ? "terminal" : "decision";
  return placeNode(target, kind, source.rowCount[node], source.page[node], source.offset[node]);
}
