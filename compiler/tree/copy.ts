import {
  childOf,
  createStore,
  kindOf,
  labelCount,
  NO_NODE,
  type NodeKind,
  placeNode,
  rewriteNode,
  rowsOf,
  setChild,
  type TreeStore,
} from "./store.js";
import { forEachNode, preorder } from "./traverse.js";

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
  return placeNode(
    target,
    kindOf(source, node),
    source.rowCount[node],
    source.page[node],
    source.offset[node],
  );
}

/** A tree with the same shape and indices, whose numbers are new and have no gaps between them. */
export function mapRows(
  store: TreeStore,
  { inDim, outDim }: Pick<TreeStore, "inDim" | "outDim">,
  rowsFor: (rows: Float64Array, kind: NodeKind) => ArrayLike<number>,
): TreeStore {
  const mapped = { ...cloneStore(store), inDim, outDim, pages: [], pageFill: 0 };
  forEachNode(store, store.root, (node) => {
    const kind = kindOf(store, node);
    rewriteNode(mapped, node, kind, rowsFor(rowsOf(store, node), kind));
  });
  return mapped;
}
