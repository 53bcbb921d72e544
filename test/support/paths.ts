import { childOf, isTerminal, NO_NODE, rowsOf } from "../../compiler/tree/store.js";

/** Each terminal of a binary tree, with the decisions `{ row, holds }` on the way to it. */
export function* terminalPaths(store) {
  const waiting = [{ node: store.root, path: [] }];
  for (let next = waiting.pop(); next; next = waiting.pop()) {
    const { node, path } = next;
    if (node === NO_NODE) continue;
    if (isTerminal(store, node)) yield next;
    else {
      for (const label of [1, 0]) {
        const step = { row: rowsOf(store, node), holds: label === 1 };
        waiting.push({ node: childOf(store, node, label), path: [...path, step] });
      }
    }
  }
}
