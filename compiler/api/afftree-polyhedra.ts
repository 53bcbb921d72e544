import { Polytope } from "../geometry/polytope.js";
import { concatRows, eachRow, negated } from "../geometry/rows.js";
import type { TreeEditor } from "../tree/editor.js";
import { NO_NODE, rowsOf } from "../tree/store.js";
import { childList } from "../tree/traverse.js";
import { type AffNode, nodeAt } from "./afftree-nodes.js";

/** A node with the inputs that reach it. The last three members are worked out when they are read. */
export interface Polyhedron {
  /** The number of decisions above the node. */
  readonly depth: number;
  readonly index: number;
  /** How many of its siblings are still to come. */
  readonly remainingSiblings: number;
  readonly node: AffNode;
  /** For each decision on the path, from the root down, the side that was taken, with its boundary. */
  readonly halfspaces: Polytope[];
  /** Their intersection. */
  readonly polytope: Polytope;
  /** For each row of `polytope`, whether its boundary belongs to the other side. */
  readonly strict: boolean[];
}

/** Paths share their upper edges, so a deep tree takes no more than its size. */
interface Edge {
  above?: Edge;
  rows: Float64Array;
  label: number;
}

interface Place {
  depth: number;
  index: number;
  remainingSiblings: number;
  edge?: Edge;
}

/** Depth first. A node's children are looked up after it was yielded, so the tree may be edited meanwhile. */
export function* polyhedraOf(present: () => TreeEditor): Generator<Polyhedron, void> {
  const waiting: Place[] = [{ depth: 0, index: present().store.root, remainingSiblings: 0 }];
  for (let place = waiting.pop(); place; place = waiting.pop()) {
    const { index, depth } = place;
    if (!present().has(index)) continue;
    yield new Visit(place, nodeAt(present().store, index));
    if (!present().has(index)) continue;
    const { store } = present();
    const children = childList(store, index);
    for (let label = children.length - 1, remainingSiblings = 0; label >= 0; label--) {
      if (children[label] === NO_NODE) continue;
      const edge = { above: place.edge, rows: rowsOf(store, index), label };
      waiting.push({
        depth: depth + 1,
        index: children[label],
        remainingSiblings: remainingSiblings++,
        edge,
      });
    }
  }
}

class Visit implements Polyhedron {
  readonly depth: number;
  readonly index: number;
  readonly remainingSiblings: number;
  readonly #edge?: Edge;

  constructor(
    place: Place,
    readonly node: AffNode,
  ) {
    this.depth = place.depth;
    this.index = place.index;
    this.remainingSiblings = place.remainingSiblings;
    this.#edge = place.edge;
  }

  get halfspaces(): Polytope[] {
    const { dim } = this.node.func;
    return pathTo(this.#edge).map((edge) => Polytope.of({ dim, numbers: concatRows(sideOf(edge, dim)) }));
  }

  get polytope(): Polytope {
    const { dim } = this.node.func;
    return Polytope.of({ dim, numbers: concatRows(pathTo(this.#edge).flatMap((edge) => sideOf(edge, dim))) });
  }

  get strict(): boolean[] {
    const { dim } = this.node.func;
    return pathTo(this.#edge).flatMap((edge) => eachRow(edge.rows, dim).map((_, row) => fails(edge, row)));
  }
}

function pathTo(last: Edge | undefined): Edge[] {
  const edges: Edge[] = [];
  for (let edge = last; edge; edge = edge.above) edges.push(edge);
  return edges.reverse();
}

const fails = (edge: Edge, row: number): boolean => ((edge.label >> row) & 1) === 0;

function sideOf(edge: Edge, dim: number): Float64Array[] {
  return eachRow(edge.rows, dim).map((row, index) => (fails(edge, index) ? negated(row) : row));
}
