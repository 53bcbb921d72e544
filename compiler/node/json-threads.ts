import { jsonChunks, jsonHead, jsonOfRun, type NodeRun, nodeRuns } from "../emit/json.js";
import { TextBuffer } from "../emit/text-buffer.js";
import { compactStore } from "../tree/copy.js";
import {
  addNode,
  childOf,
  createStore,
  kindOf,
  labelCount,
  rowsOf,
  setChild,
  type TreeNames,
  type TreeStore,
} from "../tree/store.js";
import { startThread } from "./start-thread.js";
import type { Output } from "./write-file.js";

/** With fewer, the text is done before a thread has started. */
const NUMBERS_WORTH_THREADS = 2_000_000;
/** More would only wait for the disk. */
const MOST_HELPERS = 3;
/** Enough that a helper has work while this thread is busy with a run of its own. */
const RUNS_IN_HAND = 3;

/** A run with its own copy of the nodes. Their links are still those of the whole tree. */
export interface PostedRun {
  tree: TreeStore;
  run: NodeRun;
}

/** The same bytes as `jsonChunks`. Writing a large tree's numbers takes half as long as finding them. */
export function jsonOnThreads(store: TreeStore, names: TreeNames, threads: number): Output {
  const numbers = store.pages.reduce((sum, page) => sum + page.length, 0);
  if (threads === 1 || numbers < NUMBERS_WORTH_THREADS) return jsonChunks(store, names);
  return sharedOut(compactStore(store), names, Math.min(threads - 1, MOST_HELPERS));
}

async function* sharedOut(
  tree: TreeStore,
  names: TreeNames,
  helperCount: number,
): AsyncGenerator<Uint8Array> {
  const helpers = Array.from({ length: helperCount }, () => new Helper());
  const out = new TextBuffer();
  const waiting: (Uint8Array | Promise<Uint8Array>)[] = [jsonHead(tree, names)];
  try {
    for (const run of nodeRuns(tree)) {
      const helper = helpers.find(({ replies }) => replies.length < RUNS_IN_HAND);
      waiting.push(helper ? helper.write(copyOf(tree, run)) : jsonOfRun(out, tree, run));
      yield* waiting.splice(0, waiting.length - 2 * RUNS_IN_HAND * (helperCount + 1));
    }
    yield* waiting;
  } finally {
    for (const { worker } of helpers) void worker.terminate();
  }
}

function copyOf(whole: TreeStore, { first, end, endsTree }: NodeRun): PostedRun {
  const tree = createStore(whole.inDim, whole.outDim, end - first);
  for (let node = first; node < end; node++) {
    const copy = addNode(tree, kindOf(whole, node), rowsOf(whole, node));
    for (let label = 0; label < labelCount(whole, node); label++)
      setChild(tree, copy, label, childOf(whole, node, label));
  }
  return { tree, run: { first: 0, end: end - first, endsTree } };
}

class Helper {
  readonly worker = startThread("json");
  readonly replies: { resolve: (text: Uint8Array) => void; reject: (error: Error) => void }[] = [];

  constructor() {
    this.worker.on("message", (text: Uint8Array) => this.replies.shift()?.resolve(text));
    // Only the oldest is awaited first, and its failure ends the whole output.
    this.worker.on("error", (error: Error) => this.replies[0]?.reject(error));
  }

  write(run: PostedRun): Promise<Uint8Array> {
    const { pages } = run.tree;
    this.worker.postMessage(
      run,
      pages.map(({ buffer }) => buffer as ArrayBuffer),
    );
    return new Promise((resolve, reject) => this.replies.push({ resolve, reject }));
  }
}
