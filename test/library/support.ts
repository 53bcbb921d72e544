import { expect } from "vitest";
import { AffFunc, AffTree, PolyRepr, Polytope, PwlError } from "../../compiler/index.js";
import { isFeasible, sideOf } from "../support/exact.js";

export const aff = (matrix, bias) => new AffFunc(matrix, bias);

/** max(|x|, |y|), built as in affinitree's documentation. */
export function maximumNorm() {
  const test = (matrix) => new Polytope(matrix, [0]).convertTo(PolyRepr.MatrixBiasGeqZero);
  const tree = AffTree.fromAff(test([[1, 1]]));
  tree.addDecision(0, 0, test([[-1, 1]]));
  tree.addDecision(0, 1, test([[-1, 1]]));
  tree.addTerminal(1, 0, aff([[0, 1]], [0]));
  tree.addTerminal(1, 1, aff([[1, 0]], [0]));
  tree.addTerminal(2, 0, aff([[-1, 0]], [0]));
  tree.addTerminal(2, 1, aff([[0, -1]], [0]));
  return tree;
}

export const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));

/** Small integers keep every sum exact, and make ties, faces and parallel sides common. */
export function randomNodes(random, inDim, outDim, { depth = 3, span = 2 } = {}) {
  const vector = (length) => times(length, () => random.integer(-span, span));
  const matrix = (rows) => times(rows, () => vector(inDim));
  const nodes = [];
  const grow = (levels) => {
    const index = nodes.length;
    if (levels === 0 || random.next() < 0.15) {
      nodes.push({ matrix: matrix(outDim), bias: vector(outDim) });
      return index;
    }
    const rows = random.pick([1, 1, 1, 2]);
    nodes.push({ lhs: matrix(rows), rhs: vector(rows) });
    nodes[index].children = times(2 ** rows, () => (random.next() < 0.1 ? null : grow(levels - 1)));
    return index;
  };
  grow(depth);
  return nodes;
}

/** The meaning of raw nodes, written from the format's description alone. */
export function valueOfNodes(nodes, x) {
  const dot = (row) => row.reduce((sum, a, j) => sum + a * x[j], 0);
  let node = x && nodes[0];
  while (node?.children) {
    const { lhs, rhs, children } = node;
    node = nodes[children[lhs.reduce((label, row, i) => label + (dot(row) <= rhs[i] ? 2 ** i : 0), 0)]];
  }
  return node?.matrix.map((row, i) => dot(row) + node.bias[i]);
}

/** Points on a grid of halves, so that many lie on boundaries. */
export const gridPoints = (random, dim, count = 60) =>
  times(count, () => times(dim, () => random.integer(-6, 6) / 2));

/** In exact arithmetic. */
export function isReached({ polytope, strict }) {
  const bias = polytope.bias;
  const rows = polytope.matrix.to2DArray();
  return isFeasible(rows.map((row, i) => ({ row: [...row, bias[i]], strict: strict[i] })));
}

/** Whether inputs that reach the one-row decision `entry` fall on both its sides, in exact arithmetic. */
export function splits({ polytope, strict, node }) {
  const bias = polytope.bias;
  const path = polytope.matrix.to2DArray().map((row, i) => ({ row: [...row, bias[i]], strict: strict[i] }));
  const row = [...node.predicate.matrix.getRow(0), ...node.predicate.bias];
  return [true, false].every((holds) => isFeasible([...path, sideOf(row, holds)]));
}

export function refusal(work) {
  try {
    work();
  } catch (error) {
    expect(error).toBeInstanceOf(PwlError);
    return error;
  }
  return expect.unreachable("it did not throw");
}

/** `x <= 0`, else `x <= 1`, and so on; the value is the first bound that holds. */
export function staircase(steps) {
  const tree = AffTree.fromDecision(new Polytope([1], 0));
  for (let step = 0, node = 0; step < steps; step++) {
    tree.addTerminal(node, 1, AffFunc.constant(1, step));
    if (step + 1 < steps) node = tree.addDecision(node, 0, new Polytope([1], step + 1));
  }
  return tree;
}
