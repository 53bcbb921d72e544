import { compactStore } from "../tree/copy.js";
import { FORMAT_NAME, FORMAT_VERSION } from "../tree/file-format.js";
import { childOf, isTerminal, labelCount, NO_NODE, type TreeNames, type TreeStore } from "../tree/store.js";
import { TextBuffer } from "./text-buffer.js";

const CHUNK_LENGTH = 1 << 19;

/** The JSON tree file, with a line for each node. */
export function* jsonChunks(store: TreeStore, { name, inputs }: TreeNames): Generator<Uint8Array> {
  const tree = compactStore(store);
  const { inDim, outDim } = tree;
  const header = JSON.stringify({
    format: FORMAT_NAME,
    version: FORMAT_VERSION,
    name,
    inDim,
    outDim,
    inputs,
  });
  yield new TextEncoder().encode(`${header.slice(0, -1)},"nodes":[\n`);
  const out = new TextBuffer();
  for (let node = 0; node < tree.size; node++) {
    writeNode(out, tree, node);
    out.text(node + 1 < tree.size ? "]},\n" : "]}\n");
    if (out.length >= CHUNK_LENGTH) yield out.take();
  }
  out.text("]}\n");
  yield out.take();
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
