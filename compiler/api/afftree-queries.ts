import { formatCount } from "../counts.js";
import type { AffFunc } from "../geometry/aff-func.js";
import {
  badArgument,
  describe,
  dimensionMismatch,
  entriesOf,
  finite,
  isList,
  isMatrix,
  linesOf,
  type MatrixLike,
  type VectorLike,
  vectorOf,
  wholeNumber,
} from "../geometry/arguments.js";
import { withRegion } from "../geometry/linear-programs.js";
import { concatRows } from "../geometry/rows.js";
import { evaluateBatch } from "../tree/batch.js";
import type { TreeEditor } from "../tree/editor.js";
import { restrictToLabel } from "../tree/feasible.js";
import {
  childOf,
  evaluateStore,
  isTerminal,
  kindOf,
  labelAt,
  NO_NODE,
  type NodeKind,
  rowsOf,
  type TreeNames,
} from "../tree/store.js";
import { depthOf } from "../tree/traverse.js";
import { type AffNode, funcAt, indexOf, type NodeRef, nodeAt, wrongKind } from "./afftree-nodes.js";
import { type Polyhedron, polyhedraOf } from "./afftree-polyhedra.js";

/** The terminal that an input reaches. */
export interface TerminalPath {
  index: number;
  func: AffFunc;
  /** The label taken at each decision on the way. */
  labels: number[];
}

/** The part of `AffTree` that only reads it. */
export abstract class AffTreeQueries {
  /** @internal */
  editor: TreeEditor;
  /** @internal */
  names: TreeNames;

  /** @internal */
  constructor(editor: TreeEditor, names: TreeNames) {
    this.editor = editor;
    this.names = names;
  }

  /** The function's name in files and in generated code. */
  get name(): string {
    return this.names.name;
  }

  set name(name: string) {
    this.names = { ...this.names, name: text(name, "the name") };
  }

  /** A name for each input. */
  get inputs(): readonly string[] {
    return this.names.inputs.slice();
  }

  set inputs(inputs: readonly string[]) {
    const entries = entriesOf(inputs, "the list of inputs", this.inDim());
    this.names = { ...this.names, inputs: Array.from(entries, (input) => text(input, "an input's name")) };
  }

  inDim(): number {
    return this.editor.store.inDim;
  }

  outDim(): number {
    return this.editor.settled().outDim;
  }

  /** The number of nodes. */
  len(): number {
    return this.editor.census.nodes;
  }

  /** Whether it has no nodes, and so is defined nowhere. */
  isEmpty(): boolean {
    return this.editor.store.root === NO_NODE;
  }

  numTerminals(): number {
    return this.editor.census.terminals;
  }

  /** The most nodes on one path: 0 for an empty tree, and 1 for a lone root. */
  depth(): number {
    return depthOf(this.editor.store);
  }

  /** The root's index. It is 0 until an operation removes that node. */
  root(): number | undefined {
    return this.isEmpty() ? undefined : this.editor.store.root;
  }

  hasNode(index: number): boolean {
    return this.editor.has(index);
  }

  node(node: NodeRef): AffNode {
    return nodeAt(this.editor.store, indexOf(this.editor, node));
  }

  /** The index of the node's parent; `undefined` for the root. */
  parent(node: NodeRef): number | undefined {
    const parent = this.editor.parentOf(indexOf(this.editor, node));
    return parent === NO_NODE ? undefined : parent;
  }

  /** In index order. */
  nodes(): IterableIterator<AffNode> {
    return this.nodesOfKind();
  }

  /** In index order. */
  terminals(): IterableIterator<AffNode> {
    return this.nodesOfKind("terminal");
  }

  /** In index order. */
  decisions(): IterableIterator<AffNode> {
    return this.nodesOfKind("decision");
  }

  /** Each node with the inputs that reach it, depth first and low labels first. The tree may be edited meanwhile. */
  polyhedra(): IterableIterator<Polyhedron> {
    return polyhedraOf(() => this.editor);
  }

  /** The same as `polyhedra`. */
  polyhedraIter(): IterableIterator<Polyhedron> {
    return this.polyhedra();
  }

  /** The value at `input`, or `undefined` outside the domain. */
  evaluate(input: VectorLike): number[] | undefined {
    const value = evaluateStore(this.editor.settled(), this.point(input));
    return value && Array.from(value);
  }

  /**
   * The values at many points, one after another, with the same bits as `evaluate` and NaN outside the domain.
   *
   * @param points One flat list, point after point, which is fastest; or a matrix with a row for each point.
   * @param values Where to write them, in place of a new array.
   */
  evaluateBatch(points: MatrixLike, values?: Float64Array): Float64Array {
    const store = this.editor.settled();
    const flat = flatPoints(points, store.inDim);
    const length = (flat.length / store.inDim) * store.outDim;
    const target = values ?? new Float64Array(length);
    if (!(target instanceof Float64Array)) throw badArgument("the values must be a Float64Array");
    entriesOf(target, "the array of values", length);
    evaluateBatch(store, this.editor.revision, flat.buffer === target.buffer ? flat.slice() : flat, target);
    return target;
  }

  /** The terminal that `input` reaches, or `undefined` outside the domain. */
  evaluateToTerminal(input: VectorLike): TerminalPath | undefined;
  /** Starts at `node`, and gives `undefined` too if that takes more than `maxSteps` decisions. */
  evaluateToTerminal(node: NodeRef, input: VectorLike, maxSteps?: number): TerminalPath | undefined;
  evaluateToTerminal(
    first: NodeRef | VectorLike,
    input?: VectorLike,
    maxSteps = Infinity,
  ): TerminalPath | undefined {
    const { store } = this.editor;
    const x = this.point(input ?? first);
    if (maxSteps !== Infinity) wholeNumber(maxSteps, "the number of steps", 0);
    const labels: number[] = [];
    let node = input === undefined ? store.root : indexOf(this.editor, first as NodeRef);
    while (node !== NO_NODE && !isTerminal(store, node)) {
      if (labels.length === maxSteps) return undefined;
      labels.push(labelAt(store, node, x));
      node = childOf(store, node, labels[labels.length - 1]);
    }
    return node === NO_NODE ? undefined : { index: node, func: funcAt(store, node), labels };
  }

  /** The label that a decision gives `input`. */
  evaluateNode(node: NodeRef, input: VectorLike): number {
    return labelAt(this.editor.store, this.indexOfKind(node, "decision"), this.point(input));
  }

  /** Whether some input goes from the root through `parent` to its child `node`. */
  isEdgeFeasible(parent: NodeRef, node: NodeRef): boolean {
    const { editor } = this;
    const [above, child] = [indexOf(editor, parent), indexOf(editor, node)];
    if (editor.parentOf(child) !== above) throw badArgument(`node ${child} is not a child of node ${above}`);
    const path: number[] = [];
    for (let at = child; at !== editor.store.root; at = editor.parentOf(at)) path.push(at);
    return withRegion(this.inDim(), (region) =>
      path
        .reverse()
        .every((at) =>
          restrictToLabel(region, rowsOf(editor.store, editor.parentOf(at)), editor.labelOf(at)),
        ),
    );
  }

  /** @internal */
  protected indexOfKind(node: NodeRef, kind: NodeKind): number {
    const index = indexOf(this.editor, node);
    const found = kindOf(this.editor.store, index);
    if (found !== kind) throw wrongKind(index, found);
    return index;
  }

  private point(input: unknown): ArrayLike<number> {
    return vectorOf(input, "the input", this.inDim());
  }

  /** Nodes that are added meanwhile are left out, so that a loop that adds some has an end. */
  private *nodesOfKind(kind?: NodeKind): Generator<AffNode> {
    for (let index = 0, end = this.editor.store.size; index < end; index++) {
      const { editor } = this;
      if (editor.has(index) && (!kind || kindOf(editor.store, index) === kind))
        yield nodeAt(editor.store, index);
    }
  }
}

function text(value: unknown, what: string): string {
  if (typeof value === "string") return value;
  throw badArgument(`${what} must be a string, not ${describe(value)}`);
}

function flatPoints(points: MatrixLike, inDim: number): Float64Array | Float32Array {
  if (isMatrix(points) || (isList(points) && isList(points[0]))) {
    return concatRows(linesOf(points, "the points").map((line) => vectorOf(line, "each point", inDim)));
  }
  const flat = entriesOf(points, "the points") as ArrayLike<number>;
  if (flat.length % inDim !== 0) {
    throw dimensionMismatch(`${formatCount(flat.length, "number")} do not make whole points of ${inDim}`);
  }
  for (let at = 0; at < flat.length; at++) {
    if (!Number.isFinite(flat[at]))
      finite(flat[at], `component ${at % inDim} of point ${Math.floor(at / inDim)}`);
  }
  return flat instanceof Float64Array || flat instanceof Float32Array ? flat : Float64Array.from(flat);
}
