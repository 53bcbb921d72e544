import { formatCount } from "../counts.js";
import { type AffFunc, funcOf } from "../geometry/aff-func.js";
import { dimensionMismatch } from "../geometry/arguments.js";
import type { Content, TreeEditor } from "../tree/editor.js";
import { isTerminal, NO_NODE, type TreeStore } from "../tree/store.js";
import { childList } from "../tree/traverse.js";
import { decisionRows, funcAt } from "./afftree-nodes.js";

/** Makes the copy of a node from its own function, and that of the terminal below which the copy hangs. */
export type LiftCallback = (node: AffFunc, terminal: AffFunc) => AffFunc;

export interface Lift {
  source: TreeStore;
  decision: LiftCallback;
  terminal: LiftCallback;
  /** Asked as soon as a node is in the tree. */
  keeps(parent: number, node: number): boolean;
}

/** Puts a copy of `lift.source` in the place of the terminal `target`. Its root takes that index. */
export function liftAt(editor: TreeEditor, target: number, lift: Lift): void {
  const { source } = lift;
  if (source.root === NO_NODE) {
    editor.remove(target);
    return;
  }
  const base = funcAt(editor.store, target);
  const copyOf = (node: number): Content => {
    const own = funcAt(source, node);
    // Terminals are open, since they may all be changing their width.
    if (isTerminal(source, node))
      return { kind: "open", rows: funcOf(lift.terminal(own, base), base.dim).numbers };
    const predicate = lift.decision(own, base);
    const rows = decisionRows(predicate, base.dim);
    if (predicate.count === own.count) return { kind: "decision", rows };
    throw dimensionMismatch(
      `the copy of node ${node} has ${formatCount(predicate.count, "row")}, but must have ${own.count}`,
    );
  };
  editor.rewrite(target, copyOf(source.root));
  const waiting = [{ node: source.root, copy: target }];
  for (let next = waiting.pop(); next; next = waiting.pop()) {
    for (const [label, child] of childList(source, next.node).entries()) {
      if (child === NO_NODE) continue;
      const copy = editor.attach(next.copy, label, copyOf(child));
      if (lift.keeps(next.copy, copy)) waiting.push({ node: child, copy });
      else editor.remove(copy);
    }
  }
}
