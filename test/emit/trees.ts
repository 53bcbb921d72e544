import { addNode, createStore, NO_NODE, setChild } from "../../compiler/tree/store.js";

export const textOf = (chunks) => Array.from(chunks).join("");

/** A store from `{ rows, children? }` nodes, the first being the root. A child is an index or null. */
export function storeOf(inDim, outDim, nodes) {
  const store = createStore(inDim, outDim);
  for (const { rows, children } of nodes) addNode(store, children ? "decision" : "terminal", rows.flat());
  for (const [node, { children = [] }] of nodes.entries()) {
    for (const [label, child] of children.entries()) setChild(store, node, label, child ?? NO_NODE);
  }
  store.root = nodes.length > 0 ? 0 : NO_NODE;
  return store;
}

/** Three inputs and two outputs, with decisions of up to three rows, undefined children and unused indices. */
export function randomTree(random, depth, number = () => random.between(-2, 2)) {
  const store = createStore(3, 2);
  const rows = (count) => Array.from({ length: 4 * count }, number);
  const grow = (levels) => {
    if (random.next() < 0.1) addNode(store, "terminal", rows(2));
    if (levels === 0) return random.next() < 0.15 ? NO_NODE : addNode(store, "terminal", rows(2));
    const count = random.pick([1, 1, 2, 3]);
    const children = Array.from({ length: 1 << count }, () => grow(levels - 1));
    const node = addNode(store, "decision", rows(count));
    for (const [label, child] of children.entries()) setChild(store, node, label, child);
    return node;
  };
  store.root = grow(depth);
  return store;
}

/** The least whole number from 0 that `x` does not exceed, by one decision for each, up to `length`. */
export function staircase(length) {
  const steps = Array.from({ length }, (_, i) => [
    { rows: [[1, i]], children: [i + 1 < length ? 2 * i + 2 : null, 2 * i + 1] },
    { rows: [[0, i]] },
  ]);
  return storeOf(1, 1, steps.flat());
}

export const HOSTILE_NAMES = [
  'a"]; evil [label="b',
  "back\\slash \\N \\",
  "<b>&amp;</b> --> ]]>",
  "*/ #error ??/\n x",
  "|) (assert false) ;",
  "θ速度😀\u0000\ud800",
];
