import { compactStore } from "../tree/copy.js";
import { FORMAT_NAME, FORMAT_VERSION } from "../tree/file-format.js";
import { childOf, isTerminal, labelCount, NO_NODE, type TreeNames, type TreeStore } from "../tree/store.js";
import { TextBuffer } from "./text-buffer.js";

/** A run of nodes has about this many numbers, and so some hundreds of kilobytes of text. */
const RUN_NUMBERS = 20_000;

/** The nodes `first … end - 1`. */
export interface NodeRun {
  first: number;
  end: number;
  endsTree: boolean;
}

/** The JSON tree file, with a line for each node. */
export function* jsonChunks(store: TreeStore, names: TreeNames): Generator<Uint8Array> {
  const tree = compactStore(store);
  const out = new TextBuffer();
  yield jsonHead(tree, names);
  for (const run of nodeRuns(tree)) yield jsonOfRun(out, tree, run);
}

export function jsonHead({ inDim, outDim }: TreeStore, { name, inputs }: TreeNames): Uint8Array {
  const header = JSON.stringify({
    format: FORMAT_NAME,
    version: FORMAT_VERSION,
    name,
    inDim,
    outDim,
    inputs,
  });
  return new TextEncoder().encode(`${header.slice(0, -1)},"nodes":[\n`);
}

export function* nodeRuns(tree: TreeStore): Generator<NodeRun> {
  const length = Math.ceil((2 * RUN_NUMBERS) / ((tree.inDim + 1) * (tree.outDim + 1)));
  let first = 0;
  for (; first + length < tree.size; first += length) yield { first, end: first + length, endsTree: false };
  yield { first, end: tree.size, endsTree: true };
}

export function jsonOfRun(
  out: TextBuffer,
  tree: TreeStore,
  { first, end, endsTree }: NodeRun,
): Uint8Array<ArrayBuffer> {
  for (let node = first; node < end; node++) {
    writeNode(out, tree, node);
    out.text(endsTree && node + 1 === end ? "]}\n" : "]},\n");
  }
  if (endsTree) out.text("]}\n");
  return out.take();
}

/** Leaves the node's last list open. */
function writeNode(out: TextBuffer, tree: TreeStore, node: number): void {
  const numbers = tree.pages[tree.page[node]];
  const start = tree.offset[node];
  const width = tree.inDim + 1;
  const terminal = isTerminal(tree, node);
  out.text(terminal ? '{"matrix":[[' : '{"lhs":[[');
  for (let row = 0; row < tree.rowCount[node]; row++) {
    if (row > 0) out.text("],[");
    writeNumbers(out, numbers, start + row * width, tree.inDim, 1);
  }
  out.text(terminal ? ']],"bias":[' : ']],"rhs":[');
  writeNumbers(out, numbers, start + tree.inDim, tree.rowCount[node], width);
  if (terminal) return;
  for (let label = 0; label < labelCount(tree, node); label++) {
    out.text(label === 0 ? '],"children":[' : ",");
    const child = childOf(tree, node, label);
    if (child === NO_NODE) out.text("null");
    else out.number(child);
  }
}

function writeNumbers(
  out: TextBuffer,
  numbers: Float64Array,
  start: number,
  count: number,
  step: number,
): void {
  for (let index = 0; index < count; index++) {
    if (index > 0) out.text(",");
    const value = numbers[start + index * step];
    // Python would read `-0` as the integer 0.
    if (Object.is(value, -0)) out.text("-0.0");
    else out.number(value);
  }
}
