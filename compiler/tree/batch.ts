import { NO_NODE, type TreeStore } from "./store.js";

/** Points that go down the tree side by side, so that one's wait for memory is another's turn. */
const BLOCK = 256;

/** Writes the value at each point to `values`, or NaN where there is none. The bits are those of `evaluateStore`. */
export function evaluateBatch(store: TreeStore, points: ArrayLike<number>, values: Float64Array): void {
  const { inDim, outDim } = store;
  const count = points.length / inDim;
  const block = new Float64Array(BLOCK * inDim);
  const nodes = new Int32Array(BLOCK);
  const active = new Int32Array(BLOCK);
  for (let first = 0; first < count; first += BLOCK) {
    const size = Math.min(BLOCK, count - first);
    for (let at = 0; at < size * inDim; at++) block[at] = points[first * inDim + at];
    for (let point = 0; point < size; point++) active[point] = point;
    nodes.fill(store.root);
    for (let left = size; left > 0; ) left = descend(store, block, nodes, active, left);
    for (let point = 0; point < size; point++) {
      applyTerminal(store, nodes[point], block, point * inDim, values, (first + point) * outDim);
    }
  }
}

/** Moves each active point one level down, and returns how many are still active. */
function descend(
  store: TreeStore,
  block: Float64Array,
  nodes: Int32Array,
  active: Int32Array,
  count: number,
): number {
  const { inDim, pages, page, offset, rowCount, firstLink, links } = store;
  let left = 0;
  for (let turn = 0; turn < count; turn++) {
    const point = active[turn];
    const node = nodes[point];
    if (node === NO_NODE || firstLink[node] === NO_NODE) continue;
    const numbers = pages[page[node]];
    const start = point * inDim;
    let at = offset[node];
    let label = 0;
    for (let row = 0; row < rowCount[node]; row++) {
      let sum = 0;
      for (let j = 0; j < inDim; j++) sum += numbers[at++] * block[start + j];
      label |= +(sum <= numbers[at++]) << row;
    }
    nodes[point] = links[firstLink[node] + label];
    active[left++] = point;
  }
  return left;
}

function applyTerminal(
  store: TreeStore,
  node: number,
  block: Float64Array,
  start: number,
  values: Float64Array,
  to: number,
): void {
  const { inDim, outDim } = store;
  if (node === NO_NODE) {
    for (let row = 0; row < outDim; row++) values[to + row] = NaN;
    return;
  }
  const numbers = store.pages[store.page[node]];
  let at = store.offset[node];
  for (let row = 0; row < outDim; row++) {
    let sum = 0;
    for (let j = 0; j < inDim; j++) sum += numbers[at++] * block[start + j];
    values[to + row] = sum + numbers[at++];
  }
}
