import { formatCount } from "../counts.js";
import { PwlError } from "../errors.js";
import { type AffFunc, funcOf } from "../geometry/aff-func.js";
import { badArgument, dimensionMismatch, wholeNumber } from "../geometry/arguments.js";
import { Polytope } from "../geometry/polytope.js";
import type { Content } from "../tree/editor.js";
import { childOf, isTerminal, NO_NODE } from "../tree/store.js";
import { childList } from "../tree/traverse.js";
import {
  type AffNode,
  decisionRows,
  funcAt,
  indexOf,
  type NodeRef,
  type Predicate,
} from "./afftree-nodes.js";
import { AffTreeOutputs } from "./afftree-outputs.js";

/** More than this many nodes cannot be held. */
const MOST_NODES = 2 ** 28;

/** The part of `AffTree` that edits one node at a time. An edit that throws has changed nothing. */
export abstract class AffTreeEdits extends AffTreeOutputs {
  /** Makes room for so many more nodes. */
  reserve(additional: number): void {
    this.editor.reserve(wholeNumber(additional, "the number of nodes", 0, MOST_NODES));
  }

  /**
   * Adds a terminal, and returns its index. If `parent` is a terminal, it turns into a decision whose
   * row `i` holds where its output `i` was at least 0.
   */
  addTerminal(parent: NodeRef, label: number, func: AffFunc): number {
    return this.attach(parent, label, () => ({ kind: "terminal", rows: funcOf(func, this.inDim()).numbers }));
  }

  /** Like `addTerminal`, for a decision. It is undefined on every side until it gets children. */
  addDecision(parent: NodeRef, label: number, predicate: Predicate): number {
    return this.attach(parent, label, () => ({
      kind: "decision",
      rows: decisionRows(predicate, this.inDim()),
    }));
  }

  /** Like `addTerminal`, for a node that may get children later. A polytope is a decision at once. */
  addChildNode(parent: NodeRef, label: number, content: AffFunc | Polytope): number {
    return this.attach(parent, label, (above) => this.contentOf(content, above));
  }

  /** Gives a node another function or predicate, and returns the one it had. Its children stay. */
  updateNode(node: NodeRef, content: AffFunc | Polytope): AffFunc {
    const { editor } = this;
    const index = indexOf(editor, node);
    const before = funcAt(editor.store, index);
    const kind = editor.kindAt(index);
    const rows =
      kind === "decision" ? decisionRows(content, before.dim) : funcOf(content, before.dim).numbers;
    if (kind === "decision" && content.count !== before.count) {
      const message = `node ${index} is a decision of ${formatCount(before.count, "row")}, so it cannot take ${content.count}`;
      throw dimensionMismatch(message, "replaceNode drops its children too");
    }
    editor.checkWidth({ kind, rows }, index);
    editor.rewrite(index, { kind, rows });
    return before;
  }

  /** Removes all below a node, and makes it what `addChildNode` would. Returns its index, which stays. */
  replaceNode(node: NodeRef, content: AffFunc | Polytope): number {
    const { editor } = this;
    const index = indexOf(editor, node);
    const replacement = this.contentOf(
      content,
      isTerminal(editor.store, index) ? editor.parentOf(index) : index,
    );
    editor.checkWidth(replacement, index);
    editor.removeChildren(index);
    editor.rewrite(index, replacement);
    return index;
  }

  /** Removes a node and all below it, so that the function is undefined there. */
  removeNode(node: NodeRef): void {
    this.editor.remove(indexOf(this.editor, node));
  }

  /** Applies `func` to the outputs of one node's function. */
  applyFuncAtNode(node: NodeRef, func: AffFunc): void {
    this.updateNode(node, funcOf(func).compose(this.node(node).func));
  }

  /** Splits a terminal in two, so that its output `row` goes through a ReLU. */
  applyPartialReluAtNode(node: NodeRef, row: number): void {
    const { editor } = this;
    const index = this.indexOfKind(node, "terminal");
    const kind = editor.kindAt(index);
    const func = funcAt(editor.store, index);
    const isNegative = decisionRows(func.row(row).negate(), func.dim);
    const cut = func.numbers.slice().fill(0, row * (func.dim + 1), (row + 1) * (func.dim + 1));
    editor.rewrite(index, { kind: "decision", rows: isNegative });
    editor.attach(index, 0, { kind, rows: func.numbers });
    editor.attach(index, 1, { kind, rows: cut });
  }

  /**
   * Puts the child at `label` in the place of the decision `parent`, which goes with its other children.
   * Returns the removed decision, or `undefined` if there is no such child.
   */
  mergeChildWithParent(parent: NodeRef, label: number): AffNode | undefined {
    const removed = this.node(this.indexOfKind(parent, "decision"));
    const child = removed.children[wholeNumber(label, "the label", 0, removed.children.length - 1)];
    if (child === null) return undefined;
    this.editor.hoist(child);
    return removed;
  }

  /**
   * Skips a decision if inputs reach just one of its children, and returns the removed decision.
   * A side with no child counts as unreached, so this can widen the domain; `infeasibleElimination` never does.
   */
  forwardIfRedundant(parent: NodeRef): AffNode | undefined {
    const index = indexOf(this.editor, parent);
    const children = childList(this.editor.store, index);
    const reached = children.filter((child) => child !== NO_NODE && this.isEdgeFeasible(index, child));
    return reached.length === 1 ? this.mergeChildWithParent(index, children.indexOf(reached[0])) : undefined;
  }

  /** A function with no more rows than the decision `like` may be meant as a decision too. */
  private contentOf(content: AffFunc | Polytope, like: number): Content {
    const { inDim, rowCount } = this.editor.store;
    if (content instanceof Polytope) return { kind: "decision", rows: decisionRows(content, inDim) };
    const { numbers, count } = funcOf(content, inDim);
    return { kind: like === NO_NODE || count <= rowCount[like] ? "open" : "terminal", rows: numbers };
  }

  private attach(parent: NodeRef, label: number, contentBelow: (parent: number) => Content): number {
    const { editor } = this;
    const { store } = editor;
    const above = indexOf(editor, parent);
    const content = contentBelow(above);
    const turned = isTerminal(store, above) ? decisionRows(funcAt(store, above), store.inDim) : undefined;
    const labels = 1 << store.rowCount[above];
    if (!Number.isInteger(label) || label < 0 || label >= labels) {
      throw badArgument(`node ${above} has the labels 0 to ${labels - 1}, not ${String(label)}`);
    }
    if (!turned && childOf(store, above, label) !== NO_NODE) {
      throw new PwlError(
        "label-taken",
        `node ${above} already has a child at label ${label}`,
        "use replaceNode on that child",
      );
    }
    editor.checkWidth(content, turned ? above : NO_NODE);
    if (turned) editor.rewrite(above, { kind: "decision", rows: turned });
    return editor.attach(above, label, content);
  }
}
