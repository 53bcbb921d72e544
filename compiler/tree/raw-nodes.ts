import { formatCount } from "../counts.js";
import { describe, isList } from "../geometry/arguments.js";
import { checkDecision, invalidTree, wrongShape } from "./links.js";
import { addNode, createStore, NO_NODE, setChild, type TreeStore } from "./store.js";

/** A decision as in a JSON tree: row `i` holds when `lhs[i]·x <= rhs[i]`. A `null` child is undefined. */
export interface RawDecision {
  lhs: number[][];
  rhs: number[];
  children: (number | null)[];
}

/** A terminal as in a JSON tree: `matrix·x + bias`. */
export interface RawTerminal {
  matrix: number[][];
  bias: number[];
}

export type RawNode = RawDecision | RawTerminal;

type Fields = Partial<Record<keyof RawDecision | keyof RawTerminal, unknown>>;

const LARGEST_INDEX = 2 ** 31 - 1;

/** Checks nodes one at a time and stores them. A width that is not given is that of the first node to show it. */
export class RawNodeReader {
  readonly store: TreeStore;
  private readonly scratch = new Map<number, Float64Array>();

  constructor(inDim = 0, outDim = 0) {
    this.store = createStore(inDim, outDim);
  }

  add(raw: unknown): void {
    if (typeof raw !== "object" || raw === null || isList(raw))
      throw this.wrong(`it is ${describe(raw)}, not an object`);
    const { lhs, rhs, children, matrix, bias } = raw as Fields;
    const isDecision = (lhs ?? rhs ?? children ?? null) !== null;
    if (isDecision === ((matrix ?? bias ?? null) !== null)) {
      throw this.wrong('it must have either "lhs", "rhs" and "children", or "matrix" and "bias"');
    }
    if (isDecision)
      this.addDecision(this.list(lhs, "lhs"), this.list(rhs, "rhs"), this.list(children, "children"));
    else this.addTerminal(this.list(matrix, "matrix"), this.list(bias, "bias"));
  }

  private addTerminal(matrix: ArrayLike<unknown>, bias: ArrayLike<unknown>): void {
    const { store } = this;
    const rows = this.join(matrix, "matrix", bias, "bias");
    store.outDim ||= matrix.length;
    if (matrix.length !== store.outDim) {
      throw this.wrong(
        `"matrix" has ${formatCount(matrix.length, "row")}, but the tree has ${formatCount(store.outDim, "output")}`,
      );
    }
    addNode(store, "terminal", rows);
  }

  private addDecision(lhs: ArrayLike<unknown>, rhs: ArrayLike<unknown>, children: ArrayLike<unknown>): void {
    const { store } = this;
    const rows = this.join(lhs, "lhs", rhs, "rhs");
    checkDecision(store.size, lhs.length, children.length);
    const links = Array.from(children, (child) => {
      if (child === null) return NO_NODE;
      if (typeof child === "number" && Number.isInteger(child) && child >= 0 && child <= LARGEST_INDEX)
        return child;
      throw this.wrong(`a child must be the index of a node or null, not ${describe(child)}`);
    });
    const node = addNode(store, "decision", rows);
    for (let label = 0; label < links.length; label++) setChild(store, node, label, links[label]);
  }

  private join(
    matrix: ArrayLike<unknown>,
    matrixKey: string,
    constants: ArrayLike<unknown>,
    key: string,
  ): Float64Array {
    const { store } = this;
    if (constants.length !== matrix.length) {
      throw this.wrong(
        `"${matrixKey}" has ${formatCount(matrix.length, "row")}, but "${key}" has ${formatCount(constants.length, "number")}`,
      );
    }
    if (matrix.length === 0) throw this.wrong(`"${matrixKey}" has no rows`);
    for (let i = 0; i < matrix.length; i++) this.checkRow(matrix[i], matrixKey);
    const length = matrix.length * (store.inDim + 1);
    const rows = this.scratch.get(length) ?? new Float64Array(length);
    this.scratch.set(length, rows);
    for (let i = 0, at = 0; i < matrix.length; i++) {
      const row = matrix[i] as ArrayLike<unknown>;
      for (let j = 0; j < store.inDim; j++) rows[at++] = this.number(row[j], matrixKey);
      rows[at++] = this.number(constants[i], key);
    }
    return rows;
  }

  private checkRow(row: unknown, key: string): void {
    const { store } = this;
    if (!isList(row)) throw this.wrong(`"${key}" must be a list of rows, but holds ${describe(row)}`);
    if (row.length === 0) throw this.wrong(`a row of "${key}" is empty`);
    store.inDim ||= row.length;
    if (row.length !== store.inDim) {
      throw this.wrong(
        `a row of "${key}" has ${formatCount(row.length, "number")}, but the tree has ${formatCount(store.inDim, "input")}`,
      );
    }
  }

  private list(value: unknown, key: string): ArrayLike<unknown> {
    if (isList(value)) return value;
    throw this.wrong(
      value === undefined ? `"${key}" is missing` : `"${key}" must be a list, not ${describe(value)}`,
    );
  }

  private number(value: unknown, key: string): number {
    if (Number.isFinite(value)) return value as number;
    throw invalidTree(
      `node ${this.store.size}: "${key}" holds ${describe(value)}, which is not a finite number`,
    );
  }

  private wrong(problem: string): Error {
    return wrongShape(this.store.size, problem);
  }
}
