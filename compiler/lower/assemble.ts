import { addNode, createStore, NO_NODE, placeNode, setChild, type TreeStore } from "../tree/store.js";
import type { Piece } from "./harvest.js";
import type { Job } from "./job.js";

export interface TreeSize {
  regions: number;
  decisions: number;
  /** The most nodes on one path. */
  depth: number;
}

/** The size of the tree that the pieces make. */
export function sizeOfPieces(job: Job, pieces: readonly Piece[]): TreeSize {
  const ordered = inTreeOrder(pieces);
  if (ordered.length === 0) return { regions: 0, decisions: 0, depth: 0 };
  const pinning = 2 * job.fixed.length;
  const size = { regions: 0, decisions: pinning, depth: 0 };
  for (const [index, piece] of ordered.entries()) {
    size.regions += piece.regions;
    size.decisions += piece.decisions - sharedDecisions(ordered[index - 1], piece);
    size.depth = Math.max(size.depth, pinning + piece.depth + 1);
  }
  return size;
}

/** Joins recorded pieces into one tree, with its nodes in depth-first order however the work was shared. */
export function treeOfPieces(job: Job, pieces: readonly Piece[]): TreeStore {
  const { regions, decisions } = sizeOfPieces(job, pieces);
  const store = createStore(job.inDim, job.program.outDim, regions + decisions);
  if (regions === 0) return store;
  const joiner = new Joiner(store);
  for (const { input, value } of job.fixed) {
    for (const sign of [-1, 1]) {
      const row = new Float64Array(job.inDim + 1);
      row[input] = sign;
      row[job.inDim] = sign * value + 0;
      joiner.pin(addNode(store, "decision", row));
    }
  }
  const ordered = inTreeOrder(pieces);
  for (const [index, piece] of ordered.entries())
    joiner.add(piece, sharedDecisions(ordered[index - 1], piece));
  return store;
}

function inTreeOrder(pieces: readonly Piece[]): Piece[] {
  return pieces
    .filter((piece) => piece.regions > 0)
    .sort((a, b) => {
      const parting = partingDepth(a.firstPath, b.firstPath);
      return a.firstPath[parting] - b.firstPath[parting];
    });
}

/** Each piece has the whole path to its first terminal, and the piece before has the top of that path too. */
function sharedDecisions(before: Piece | undefined, piece: Piece): number {
  return before ? partingDepth(before.lastPath, piece.firstPath) + 1 : 0;
}

function partingDepth(a: readonly number[], b: readonly number[]): number {
  let depth = 0;
  while (depth < a.length && a[depth] === b[depth]) depth++;
  return depth;
}

class Joiner {
  /** The decisions above the last terminal. */
  private readonly path: number[] = [];
  /** Where the next node hangs. */
  private parent = NO_NODE;
  private label = 1;

  constructor(private readonly store: TreeStore) {}

  /** Adds a decision above all the pieces. */
  pin(decision: number): void {
    this.hang(decision, 1);
  }

  add({ record }: Piece, alreadyPlaced: number): void {
    if (!record) throw new Error("this piece was counted, not recorded");
    const { store, path } = this;
    const { shape, pages } = record;
    const width = store.inDim + 1;
    let page = store.pages.length;
    let offset = 0;
    for (const numbers of pages) store.pages.push(numbers);
    store.pageFill = pages[pages.length - 1].length;

    for (let at = 0; at < shape.length; ) {
      const skipped = at === 0 ? alreadyPlaced : 0;
      const shared = shape[at++] + skipped;
      const recorded = shape[at++];
      if (offset + (recorded + store.outDim) * width > store.pages[page].length) {
        page++;
        offset = 0;
      }
      at += skipped;
      offset += skipped * width;
      if (shared > 0) {
        this.parent = path[shared - 1];
        this.label = 1;
      }
      for (let depth = shared; depth < shared + recorded - skipped; depth++, offset += width) {
        path[depth] = placeNode(store, "decision", 1, page, offset);
        this.hang(path[depth], shape[at++]);
      }
      this.hang(placeNode(store, "terminal", store.outDim, page, offset), 0);
      offset += store.outDim * width;
    }
  }

  private hang(node: number, nextLabel: number): void {
    if (this.parent === NO_NODE) this.store.root = node;
    else setChild(this.store, this.parent, this.label, node);
    this.parent = node;
    this.label = nextLabel;
  }
}
