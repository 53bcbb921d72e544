// Points go down the tree in groups. A decision parts its group in two, so each row is read once for
// many points, where a point on its own would wait for memory and miss a branch at every level.

import { compileKernels } from "../wasm.js";
import { KERNELS_BASE64 } from "./kernels.generated.js";
import { childOf, isTerminal, labelAt, NO_NODE, type TreeStore } from "./store.js";

/** The exports of `kernels/`, where each is documented. */
interface Kernels {
  memory: WebAssembly.Memory;
  layOut(inDim: number, outDim: number, ...addresses: number[]): void;
  split(terms: number, bound: number, from: number, to: number): number;
  assign(from: number, to: number): void;
}

/** The inputs and outputs of one block: large groups are cheap, as long as they stay in the cache. */
const BLOCK_NUMBERS = 1 << 19;
/** The kernels read up to this far past the end of a group. */
const OVERRUN = 4;
const PAGE_BYTES = 1 << 16;

let kernels: Kernels | undefined;

/** Writes the value at each point to `values`, or NaN where there is none. The bits are those of `evaluateStore`. */
export function evaluateBatch(
  store: TreeStore,
  points: Float64Array | Float32Array,
  values: Float64Array,
): void {
  const { inDim, outDim } = store;
  const count = points.length / inDim;
  const capacity = Math.min(count, Math.ceil(BLOCK_NUMBERS / (inDim + outDim)));
  const block = new Block(store, capacity);
  for (let first = 0; first < count; first += capacity) {
    values.set(block.evaluate(points.subarray(first * inDim, (first + capacity) * inDim)), first * outDim);
  }
}

class Block {
  private readonly kernels: Kernels;
  private readonly coefficients: Float64Array;
  private readonly termInputs: Int32Array;
  private readonly points: Float64Array;
  private readonly values: Float64Array;
  private readonly order: Int32Array;
  /** Groups as `node, row, label so far, from, to`. */
  private readonly waiting: number[] = [];

  constructor(
    private readonly store: TreeStore,
    capacity: number,
  ) {
    const { inDim, outDim } = store;
    kernels ??= instantiate();
    this.kernels = kernels;
    const pointsAt = 8 * (inDim + 1) * Math.max(2, outDim);
    const valuesAt = pointsAt + 8 * capacity * inDim;
    const sumsAt = valuesAt + 8 * capacity * outDim;
    const orderAt = sumsAt + 8 * (capacity + OVERRUN);
    const missing = orderAt + 4 * (capacity + OVERRUN) - kernels.memory.buffer.byteLength;
    if (missing > 0) kernels.memory.grow(Math.ceil(missing / PAGE_BYTES));
    kernels.layOut(inDim, outDim, 0, pointsAt, valuesAt, sumsAt, orderAt);
    const { buffer } = kernels.memory;
    this.coefficients = new Float64Array(buffer, 0, pointsAt / 8);
    this.termInputs = new Int32Array(buffer, 0, 4 * inDim);
    this.points = new Float64Array(buffer, pointsAt, capacity * inDim);
    this.values = new Float64Array(buffer, valuesAt, capacity * outDim);
    this.order = new Int32Array(buffer, orderAt, capacity + OVERRUN).fill(0);
  }

  /** The result is a view that the next call overwrites. */
  evaluate(points: Float64Array | Float32Array): Float64Array {
    const { store, waiting } = this;
    const count = points.length / store.inDim;
    this.points.set(points);
    for (let point = 0; point < count; point++) this.order[point] = point;
    const values = this.values.subarray(0, count * store.outDim).fill(NaN);
    this.queue(store.root, 0, 0, 0, count);
    while (waiting.length > 0) {
      const to = waiting.pop() as number;
      const from = waiting.pop() as number;
      const label = waiting.pop() as number;
      const row = waiting.pop() as number;
      const node = waiting.pop() as number;
      if (isTerminal(store, node)) this.assign(node, from, to);
      else if (to - from === 1) this.follow(node, from);
      else this.split(node, row, label, from, to);
    }
    return values;
  }

  private split(node: number, row: number, label: number, from: number, to: number): void {
    const middle = this.kernels.split(this.loadTerms(node, row), this.constantOf(node, row), from, to);
    const holds = label | (1 << row);
    if (row + 1 < this.store.rowCount[node]) {
      this.queue(node, row + 1, holds, from, middle);
      this.queue(node, row + 1, label, middle, to);
    } else {
      this.queue(childOf(this.store, node, holds), 0, 0, from, middle);
      this.queue(childOf(this.store, node, label), 0, 0, middle, to);
    }
  }

  private assign(node: number, from: number, to: number): void {
    const { coefficients } = this;
    const { pages, page, offset, inDim, outDim } = this.store;
    const numbers = pages[page[node]];
    for (let i = 0, at = offset[node]; i < outDim * (inDim + 1); i++) coefficients[i] = numbers[at++];
    this.kernels.assign(from, to);
  }

  /** A point on its own has nothing to share, so it goes straight to its terminal. */
  private follow(start: number, place: number): void {
    const { store, points } = this;
    const at = this.order[place] * store.inDim;
    let node = start;
    while (node !== NO_NODE && !isTerminal(store, node))
      node = childOf(store, node, labelAt(store, node, points, at));
    if (node !== NO_NODE) this.assign(node, place, place + 1);
  }

  private queue(node: number, row: number, label: number, from: number, to: number): void {
    if (node !== NO_NODE && from < to) this.waiting.push(node, row, label, from, to);
  }

  /** Returns how many there are. With finite inputs, a term of 0 changes no bit of a sum. */
  private loadTerms(node: number, row: number): number {
    const { pages, page, offset, inDim } = this.store;
    const numbers = pages[page[node]];
    const start = offset[node] + row * (inDim + 1);
    let terms = 0;
    for (let input = 0; input < inDim; input++) {
      if (numbers[start + input] === 0) continue;
      this.termInputs[4 * terms] = input;
      this.coefficients[2 * terms++ + 1] = numbers[start + input];
    }
    return terms;
  }

  private constantOf(node: number, row: number): number {
    const { pages, page, offset, inDim } = this.store;
    return pages[page[node]][offset[node] + row * (inDim + 1) + inDim];
  }
}

function instantiate(): Kernels {
  return new WebAssembly.Instance(compileKernels(KERNELS_BASE64)).exports as unknown as Kernels;
}
