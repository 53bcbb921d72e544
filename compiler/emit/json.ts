import { compactStore } from "../tree/copy.js";
import { FORMAT_NAME, FORMAT_VERSION } from "../tree/file-format.js";
import { childOf, isTerminal, labelCount, NO_NODE, type TreeNames, type TreeStore } from "../tree/store.js";

const CHUNK_LENGTH = 1 << 16;

/** The JSON tree file, with a line for each node. */
export function* jsonChunks(store: TreeStore, { name, inputs }: TreeNames): Generator<string> {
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
  let text = `${header.slice(0, -1)},"nodes":[\n`;
  for (let node = 0; node < tree.size; node++) {
    text += nodeText(tree, node) + (node + 1 < tree.size ? ",\n" : "\n");
    if (text.length < CHUNK_LENGTH) continue;
    yield text;
    text = "";
  }
  yield `${text}]}\n`;
}

function nodeText(tree: TreeStore, node: number): string {
  const numbers = tree.pages[tree.page[node]];
  let at = tree.offset[node];
  let matrix = "";
  let constants = "";
  for (let row = 0; row < tree.rowCount[node]; row++) {
    matrix += row === 0 ? "[" : ",[";
    for (let j = 0; j < tree.inDim; j++) matrix += (j === 0 ? "" : ",") + numberText(numbers[at++]);
    matrix += "]";
    constants += (row === 0 ? "" : ",") + numberText(numbers[at++]);
  }
  if (isTerminal(tree, node)) return `{"matrix":[${matrix}],"bias":[${constants}]}`;
  let children = "";
  for (let label = 0; label < labelCount(tree, node); label++) {
    const child = childOf(tree, node, label);
    children += (label === 0 ? "" : ",") + (child === NO_NODE ? "null" : child);
  }
  return `{"lhs":[${matrix}],"rhs":[${constants}],"children":[${children}]}`;
}

/** The shortest text that reads back to the same double. Python would read `-0` as the integer 0. */
function numberText(value: number): string {
  return Object.is(value, -0) ? "-0.0" : `${value}`;
}
