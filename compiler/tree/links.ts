// Nodes from outside may be linked in any way at all.

import { formatCount, grouped } from "../counts.js";
import { LimitError, PwlError } from "../errors.js";
import { placeCopy } from "./copy.js";
import { childOf, labelCount, MAX_DECISION_ROWS, NO_NODE, setChild, type TreeStore } from "./store.js";
import { forEachNode } from "./traverse.js";

/** Nodes that may be added by giving each parent its own copy of a shared child. */
const MOST_COPIES = 2_000_000;

const UNSEEN = 0;
const ON_PATH = -1;

export const invalidTree = (message: string, hint?: string): PwlError =>
  new PwlError("invalid-tree", message, hint);

export const wrongShape = (node: number, problem: string): PwlError =>
  invalidTree(`node ${node} has the wrong shape: ${problem}`);

/** Throws unless a decision of so many rows can have so many children. */
export function checkDecision(node: number, rows: number, children: number): void {
  if (!(rows >= 1 && rows <= MAX_DECISION_ROWS)) {
    throw wrongShape(node, `a decision has from 1 to ${MAX_DECISION_ROWS} rows, not ${rows}`);
  }
  if (children !== 1 << rows) {
    throw wrongShape(
      node,
      `a decision of ${formatCount(rows, "row")} has ${1 << rows} children, not ${children}`,
    );
  }
}

/**
 * Makes node 0 the root. Refuses a child that does not exist and a cycle. A node with several parents is
 * copied for each, so that an edit changes one place only. Nodes that the root does not reach are ignored.
 */
export function linkTree(store: TreeStore): TreeStore {
  if (store.size === 0) return store;
  store.root = 0;
  const { size } = store;
  const sizes = new Float64Array(size);
  const reached = measure(store, 0, sizes);
  for (let node = 1; node < size; node++) if (sizes[node] === UNSEEN) measure(store, node, sizes);
  if (sizes[0] - reached > MOST_COPIES) {
    throw new LimitError(
      "too-large",
      `its nodes are shared between parents, and as a tree it would need over ${grouped(MOST_COPIES)} more`,
    );
  }
  if (sizes[0] > reached) unshare(store);
  return store;
}

/** Sets the size of each subtree below `top`, and returns how many of those nodes were new. */
function measure(store: TreeStore, top: number, sizes: Float64Array): number {
  const waiting = [top];
  let seen = 0;
  while (waiting.length > 0) {
    const node = waiting[waiting.length - 1];
    if (sizes[node] === UNSEEN) {
      sizes[node] = ON_PATH;
      seen++;
      queueChildren(store, node, sizes, waiting);
      continue;
    }
    waiting.pop();
    if (sizes[node] !== ON_PATH) continue;
    sizes[node] = 1;
    for (let label = 0; label < labelCount(store, node); label++) {
      const child = childOf(store, node, label);
      if (child !== NO_NODE) sizes[node] += sizes[child];
    }
  }
  return seen;
}

function queueChildren(store: TreeStore, node: number, sizes: Float64Array, waiting: number[]): void {
  for (let label = 0; label < labelCount(store, node); label++) {
    const child = childOf(store, node, label);
    if (child === NO_NODE) continue;
    if (child < 0 || child >= store.size) {
      throw invalidTree(`node ${node} has the child ${child}, but the nodes run from 0 to ${store.size - 1}`);
    }
    if (sizes[child] === ON_PATH) {
      throw new PwlError("cyclic-tree", `the nodes form a cycle: node ${node} leads back to node ${child}`);
    }
    if (sizes[child] === UNSEEN) waiting.push(child);
  }
}

function unshare(store: TreeStore): void {
  const hasParent = new Uint8Array(store.size);
  /** A node's links are changed to point at copies, but later copies of it must start from the first ones. */
  const first = { ...store, links: store.links.slice() };
  const originals: number[] = [];
  forEachNode(store, store.root, (node) => {
    const original = node < first.size ? node : originals[node - first.size];
    for (let label = 0; label < labelCount(store, node); label++) {
      const child = childOf(first, original, label);
      const isTaken = child !== NO_NODE && hasParent[child] === 1;
      if (isTaken) originals.push(child);
      else if (child !== NO_NODE) hasParent[child] = 1;
      setChild(store, node, label, isTaken ? placeCopy(store, first, child) : child);
    }
  });
}
