import type { Matrix } from "ml-matrix";
import { formatCount } from "../counts.js";
import { AffFunc, funcOf, requireChain, requireSameOutputs, type SlicePoint } from "../geometry/aff-func.js";
import {
  badArgument,
  describe,
  dimension,
  dimensionMismatch,
  entriesOf,
  type MatrixLike,
} from "../geometry/arguments.js";
import { mirrorPoints } from "../geometry/mirror.js";
import { type Polytope, polytopeOf } from "../geometry/polytope.js";
import { negated, refuseOverflow, substitute } from "../geometry/rows.js";
import { sourceOfBytes } from "../host.js";
import { within } from "../import/faults.js";
import { Npz } from "../import/npz.js";
import type { NamedTree } from "../import/tree/header.js";
import { parseJsonTree, readJsonTree } from "../import/tree/json.js";
import { readNpzTree } from "../import/tree/npz.js";
import type { Limits } from "../lower/budget.js";
import { cloneStore, mapRows } from "../tree/copy.js";
import { TreeEditor } from "../tree/editor.js";
import type { Scion } from "../tree/graft.js";
import { linkTree } from "../tree/links.js";
import { type RawNode, RawNodeReader } from "../tree/raw-nodes.js";
import { mergeEqualSiblings } from "../tree/reduce.js";
import { createStore, defaultNames, NO_NODE, type TreeNames, type TreeStore } from "../tree/store.js";
import { AffTreeEdits } from "./afftree-edits.js";
import { type CombineOptions, graftWithin } from "./afftree-graft.js";
import { type LiftCallback, liftAt } from "./afftree-lift.js";
import { decisionRows, type NodeRef, type Predicate } from "./afftree-nodes.js";
import type { TreeJson } from "./afftree-outputs.js";

/**
 * A piece-wise linear function as a decision tree, with inequalities at each decision and an affine
 * function at each terminal. A method that throws leaves the tree as it was.
 */
export class AffTree extends AffTreeEdits {
  /** The identity on `dim` inputs. */
  constructor(dim: number);
  /** @internal */
  constructor(editor: TreeEditor, names: TreeNames);
  constructor(from: number | TreeEditor, names?: TreeNames) {
    const editor = from instanceof TreeEditor ? from : AffTree.fromAff(AffFunc.identity(from)).editor;
    super(editor, names ?? defaultNames(editor.store.inDim));
  }

  /**
   * The tree takes the store over.
   * @internal
   */
  static wrap(store: TreeStore, names: TreeNames = defaultNames(store.inDim)): AffTree {
    return new AffTree(new TreeEditor(store), names);
  }

  /** The same as the constructor. */
  static identity(dim: number): AffTree {
    return new AffTree(dim);
  }

  /** The identity, with room for `capacity` nodes. */
  static withCapacity(dim: number, capacity: number): AffTree {
    const tree = new AffTree(dim);
    tree.reserve(capacity);
    return tree;
  }

  /** A lone terminal. It turns into a decision if it is given a child. */
  static fromAff(func: AffFunc): AffTree {
    const tree = AffTree.wrap(createStore(funcOf(func).dim, func.count));
    tree.editor.attach(NO_NODE, 0, { kind: "terminal", rows: func.numbers });
    return tree;
  }

  /** A lone decision, to be given children. */
  static fromDecision(predicate: Predicate): AffTree {
    const rows = decisionRows(predicate, predicate?.dim);
    const tree = AffTree.wrap(createStore(predicate.dim, 1));
    tree.editor.attach(NO_NODE, 0, { kind: "decision", rows });
    return tree;
  }

  /** `inside` on the polytope, by default the identity; and elsewhere `outside`, by default undefined. */
  static fromPoly(polytope: Polytope, inside?: AffFunc, outside?: AffFunc): AffTree {
    const { dim, lines } = polytopeOf(polytope);
    const func = funcOf(inside ?? AffFunc.identity(dim), dim);
    if (outside) requireSameOutputs(func.count, funcOf(outside, dim).count);
    const tree = AffTree.wrap(createStore(dim, func.count));
    let parent = NO_NODE;
    for (const rows of lines) {
      parent = tree.editor.attach(parent, 1, { kind: "decision", rows });
      if (outside) tree.addTerminal(parent, 0, outside);
    }
    tree.editor.attach(parent, 1, { kind: "terminal", rows: func.numbers });
    return tree;
  }

  /** `AffFunc.slice(point)`: fixes the inputs that are not `NaN` or `null` in `point`. */
  static fromSlice(point: SlicePoint): AffTree {
    return AffTree.fromAff(AffFunc.slice(point));
  }

  /** From nodes as in a JSON tree. Each node's index is its place in the list, and the first is the root. */
  static fromTree(nodes: readonly RawNode[], dim?: number): AffTree {
    const reader = new RawNodeReader(dim === undefined ? 0 : dimension(dim));
    for (const node of Array.from(entriesOf(nodes, "the nodes"))) reader.add(node);
    if (reader.store.inDim === 0) throw badArgument("a tree with no nodes needs a dimension");
    reader.store.outDim ||= 1;
    return AffTree.wrap(linkTree(reader.store));
  }

  /** From the text of a JSON tree file, its bytes, or the object that `JSON.parse` makes of it. */
  static fromJson(json: string | Uint8Array | ArrayBuffer | TreeJson): AffTree {
    if (ArrayBuffer.isView(json) || json instanceof ArrayBuffer)
      return read(() => readJsonTree([bytesOf(json)]));
    return read(() => parseJsonTree([typeof json === "string" ? json : (JSON.stringify(json) ?? "")]));
  }

  /** From the bytes of an npz tree file. */
  static fromNpz(bytes: Uint8Array | ArrayBuffer): AffTree {
    return read(() => readNpzTree(new Npz(sourceOfBytes(bytesOf(bytes)))));
  }

  /** A tree with the same indices, which can be edited on its own. */
  clone(): AffTree {
    return new AffTree(this.editor.clone(), this.names);
  }

  /** Makes this tree a clone of `source`. */
  cloneFrom(source: AffTree): this {
    this.editor = treeOf(source).editor.clone();
    this.names = source.names;
    return this;
  }

  /** Makes this the function `func(this(x))`. */
  applyFunc(func: AffFunc): this {
    const store = this.editor.settled();
    requireChain(store.outDim, funcOf(func).dim);
    const widths = { inDim: store.inDim, outDim: func.count };
    return this.become(
      mapRows(store, widths, (rows, kind) =>
        kind === "terminal" ? substitute(func.numbers, kind, rows, store.inDim) : rows,
      ),
    );
  }

  /**
   * Makes this the function `other(this(x))`. Each terminal turns into the root of a copy of `other`.
   *
   * @param options `true` is short for `{ prune: true }`. By default nothing is pruned.
   */
  compose(other: AffTree, options: CombineOptions | boolean = {}): this {
    const store = this.editor.settled();
    requireChain(store.outDim, treeOf(other).inDim());
    const scion: Scion = {
      store: other.editor.settled(),
      rowsFor: (rows, kind, base) => substitute(rows, kind, base, store.inDim),
    };
    return this.become(graftWithin(store, scion, options, false));
  }

  /** `rhs.compose(lhs)`, so that `rhs` becomes `lhs(rhs(x))`. */
  static composeTrees(lhs: AffTree, rhs: AffTree, options?: CombineOptions | boolean): AffTree {
    return treeOf(rhs).compose(lhs, options);
  }

  /**
   * Puts a copy of `lhs` in the place of each of the given terminals of `rhs`, and returns `rhs`.
   *
   * @param isFeasible Gets the tree so far and each new edge. If it says no, that side is left undefined.
   */
  static liftFunc(
    lhs: AffTree,
    rhs: AffTree,
    terminals: Iterable<NodeRef>,
    decisionFunc: LiftCallback,
    terminalFunc: LiftCallback,
    isFeasible: (tree: AffTree, parent: number, node: number) => boolean = () => true,
  ): AffTree {
    if (![decisionFunc, terminalFunc, isFeasible].every((callback) => typeof callback === "function")) {
      throw badArgument(
        "liftFunc takes a function for decisions, one for terminals, and optionally one for edges",
      );
    }
    const source = treeOf(lhs).editor.settled();
    const draft = treeOf(rhs).clone();
    const targets = new Set(Array.from(terminals ?? [], (node) => draft.indexOfKind(node, "terminal")));
    const keeps = (parent: number, node: number): boolean => isFeasible(draft, parent, node);
    for (const target of targets)
      liftAt(draft.editor, target, { source, decision: decisionFunc, terminal: terminalFunc, keeps });
    return rhs.become(draft.editor.settled());
  }

  /** A new tree for `this(x) + other(x)`, defined where both are. It is pruned unless the options say not to. */
  add(other: AffTree, options: CombineOptions | boolean = {}): AffTree {
    return this.sum(other, 1, options);
  }

  /** Like `add`, for `this(x) - other(x)`. */
  subtract(other: AffTree, options: CombineOptions | boolean = {}): AffTree {
    return this.sum(other, -1, options);
  }

  /** A new tree for `-this(x)`, with the same indices. */
  negate(): AffTree {
    const store = this.editor.settled();
    return AffTree.wrap(
      mapRows(store, store, (rows, kind) => (kind === "terminal" ? negated(rows) : rows)),
      this.names,
    );
  }

  /** Removes the nodes that no input reaches, and the decisions that have only one outcome. No value changes. */
  infeasibleElimination(limits: Limits = {}): this {
    return this.become(
      graftWithin(this.editor.settled(), undefined, { maxRegions: Infinity, ...limits, prune: true }, true),
    );
  }

  /** Puts its first child in the place of each decision whose children are equal subtrees. No value changes. */
  reduce(): this {
    const store = cloneStore(this.editor.settled());
    mergeEqualSiblings(store);
    return this.become(store);
  }

  /** Keeps the inputs where `mask` is true. The others are dropped, as if they were always 0. */
  removeAxes(mask: ArrayLike<boolean>): this {
    const store = this.editor.settled();
    const keeps = Array.from(entriesOf(mask, "the mask", store.inDim));
    if (!keeps.every((keep) => typeof keep === "boolean"))
      throw badArgument("the mask must hold true or false");
    const inputs = this.names.inputs.filter((_, j) => keeps[j]);
    if (inputs.length === 0) throw badArgument("the mask must keep at least one input");
    const isKept = (_: number, at: number): boolean => keeps[at % (store.inDim + 1)] ?? true;
    this.become(
      mapRows(store, { inDim: inputs.length, outDim: store.outDim }, (rows) => rows.filter(isKept)),
    );
    this.inputs = inputs;
    return this;
  }

  /**
   * Looks for points of `polytope` without solving a linear program, by moving `points` across the sides
   * that they are outside of. The first iteration only tests them. `undefined` does not prove it empty.
   *
   * @param points A column for each point, as in the result.
   */
  static mirrorPoints(polytope: Polytope, points: Matrix, iterations: number): Matrix | undefined;
  static mirrorPoints(
    polytope: Polytope,
    points: ArrayLike<ArrayLike<number>>,
    iterations: number,
  ): number[][] | undefined;
  static mirrorPoints(polytope: Polytope, points: MatrixLike, iterations: number): MatrixLike | undefined {
    return mirrorPoints(polytopeOf(polytope), points, iterations);
  }

  private sum(other: AffTree, sign: number, options: CombineOptions | boolean): AffTree {
    const store = this.editor.settled();
    if (treeOf(other).inDim() !== store.inDim) {
      throw dimensionMismatch(
        `one function has ${formatCount(store.inDim, "input")}, and the other ${other.inDim()}`,
      );
    }
    requireSameOutputs(store.outDim, other.outDim());
    const scion: Scion = {
      store: other.editor.settled(),
      rowsFor: (rows, kind, base) =>
        kind === "decision" ? rows : refuseOverflow(rows.map((entry, at) => base[at] + sign * entry)),
    };
    return new AffTree(TreeEditor.of(graftWithin(store, scion, options, true)), this.names);
  }

  private become(store: TreeStore): this {
    this.editor = TreeEditor.of(store);
    return this;
  }
}

export function treeOf(tree: unknown): AffTree {
  if (tree instanceof AffTree) return tree;
  throw badArgument(
    `expected an AffTree, not ${describe(tree)}`,
    "AffTree.fromAff makes one from an AffFunc",
  );
}

function read(reader: () => NamedTree): AffTree {
  const { store, names } = within("cannot read the tree", reader);
  return AffTree.wrap(store, names);
}

function bytesOf(bytes: Uint8Array | ArrayBuffer): Uint8Array {
  if (ArrayBuffer.isView(bytes)) return new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  if (bytes instanceof ArrayBuffer) return new Uint8Array(bytes);
  throw badArgument(`expected bytes, not ${describe(bytes)}`);
}
