import { Matrix } from "ml-matrix";
import { expect, test } from "vitest";
import { AffFunc, AffTree, Polytope, schema } from "../../compiler/index.js";
import { seeded } from "../support/random.js";
import { aff, maximumNorm, refusal, times } from "./support.js";

const indices = (nodes) => Array.from(nodes, ({ index }) => index);

test("constructors", () => {
  expect(new AffTree(2).evaluate([3, 4])).toEqual([3, 4]);
  expect(AffTree.withCapacity(1, 100).len()).toBe(1);
  expect(AffTree.fromSlice([NaN, 2, null]).evaluate([7, 8, 9])).toEqual([7, 2, 9]);
  const square = Polytope.hypercube(2, 1);
  expect(
    [
      [1, -1],
      [1, 1.5],
    ].map((x) => AffTree.fromPoly(square).evaluate(x)),
  ).toEqual([[1, -1], undefined]);
  const choice = AffTree.fromPoly(square, AffFunc.sum(2), AffFunc.constant(2, 9));
  expect(
    [
      [1, 1],
      [-2, 0],
      [0, 2],
    ].map((x) => choice.evaluate(x)),
  ).toEqual([[2], [9], [9]]);
  expect(AffTree.fromPoly(Polytope.unrestricted(2)).len()).toBe(1);
});

test("sizes and iterators", () => {
  const tree = maximumNorm();
  expect([tree.inDim(), tree.outDim(), tree.len(), tree.numTerminals(), tree.depth()]).toEqual([
    2, 1, 7, 4, 3,
  ]);
  expect([indices(tree.decisions()), indices(tree.terminals())]).toEqual([
    [0, 1, 2],
    [3, 4, 5, 6],
  ]);
  const entries = [...tree.polyhedraIter()];
  expect(
    entries.map(({ depth, index, remainingSiblings }) => `${depth}${index}${remainingSiblings}`).join(" "),
  ).toBe("000 111 231 240 120 251 260");
  expect(entries[3].halfspaces.map(String)).toEqual(["poly!([[-1, -1]] <= [0])", "poly!([[-1, 1]] <= [0])"]);
  expect(entries[3].strict).toEqual([true, false]);
  expect(String(tree).split("\n").slice(0, 2)).toEqual([
    "AffTree f: 2 inputs, 7 nodes",
    "0: if x[0] + x[1] ≤ 0 then node 2 else node 1",
  ]);
});

test("the tree may be edited during polyhedra", () => {
  const tree = maximumNorm();
  const seen = [];
  for (const { index } of tree.polyhedra()) {
    seen.push(index);
    if (index === 1) tree.replaceNode(1, AffFunc.sum(2));
    if (index === 5) tree.removeNode(6);
  }
  expect(seen).toEqual([0, 1, 2, 5]);
});

test("the path to a terminal", () => {
  const tree = maximumNorm();
  expect(tree.evaluateToTerminal([3, 1])).toEqual({ index: 4, func: aff([[1, 0]]), labels: [0, 1] });
  expect(tree.evaluateToTerminal(tree.node(2), [3, 1], 1).index).toBe(6);
  expect(tree.evaluateToTerminal(0, [3, 1], 1)).toBeUndefined();
  expect([tree.evaluateNode(0, [1, -1]), tree.evaluateNode(0, [1, 0])]).toEqual([1, 0]);
});

test("updating, replacing and splitting keep indices, and a clone apart", () => {
  const tree = maximumNorm();
  const clone = tree.clone();
  expect(tree.updateNode(3, aff([[0, 2]], 1))).toEqual(aff([[0, 1]]));
  tree.applyFuncAtNode(3, aff([[10]], -40));
  expect([tree.evaluate([0, 1]), tree.evaluate([0, 2])]).toEqual([[-10], [10]]);
  tree.applyPartialReluAtNode(3, 0);
  expect([tree.evaluate([0, 1]), tree.evaluate([0, 2]), tree.node(3).children]).toEqual([[0], [10], [7, 8]]);
  expect(tree.replaceNode(2, AffFunc.constant(2, 5))).toBe(2);
  tree.updateNode(0, new Polytope([1, 0], 0));
  expect([tree.evaluate([0, 9]), indices(tree.nodes())]).toEqual([[5], [0, 1, 2, 3, 4, 7, 8]]);
  clone.updateNode(4, aff([[1, 0]]));
  expect(clone.toJson()).toBe(maximumNorm().toJson());
  expect(clone.cloneFrom(tree).toDot()).toBe(tree.toDot());
});

test("forwarding", () => {
  const tree = AffTree.fromDecision(new Polytope([1], 0));
  const inner = tree.addDecision(0, 1, new Polytope([1], 5));
  const [, kept] = [0, 1].map((label) => tree.addTerminal(inner, label, AffFunc.constant(1, label)));
  tree.addTerminal(0, 0, AffFunc.identity(1));
  expect(tree.forwardIfRedundant(0)).toBeUndefined();
  expect(tree.forwardIfRedundant(inner).index).toBe(inner);
  expect([tree.len(), tree.parent(kept), tree.evaluate([-1])]).toEqual([3, 0, [1]]);
  expect(tree.mergeChildWithParent(0, 1).kind).toBe("decision");
  expect([tree.root(), tree.len(), tree.toJSON().nodes]).toEqual([kept, 1, [{ matrix: [[0]], bias: [1] }]]);
});

test("a decision of two rows has four children, whichever way it is built", () => {
  const tree = new AffTree(2);
  for (const label of [0, 1, 2, 3]) tree.addChildNode(0, label, AffFunc.constant(2, label));
  expect(
    [
      [-1, -1],
      [0, -1],
      [-1, 0],
      [0, 0],
    ].map((x) => tree.evaluate(x)[0]),
  ).toEqual([0, 1, 2, 3]);
  expect(tree.toDot()).toContain("n0 -> n4 [label=3");
});

test("a node from addChildNode may wait to become a decision", () => {
  const tree = AffTree.fromAff(AffFunc.unit(2, 0));
  const waiting = tree.addChildNode(0, 0, AffFunc.unit(2, 1));
  tree.addTerminal(0, 1, AffFunc.identity(2));
  expect(refusal(() => tree.evaluate([1, 1])).message).toBe(
    "node 1 is a terminal with 1 output, but another has 2",
  );
  tree.addTerminal(waiting, 1, AffFunc.zeros(2));
  expect(
    [
      [-1, 1],
      [-1, -1],
      [1, 1],
    ].map((x) => tree.evaluate(x)),
  ).toEqual([[0, 0], undefined, [1, 1]]);
});

test("counts stay right through random edits", () => {
  const random = seeded(4);
  const tree = maximumNorm();
  const func = () => aff([times(2, () => random.integer(-2, 2))], random.integer(-2, 2));
  for (let step = 0; step < 400; step++) {
    const { index, children } = random.pick([...tree.nodes()]);
    const [free, action] = [children.indexOf(null), random.next()];
    if (free >= 0 || children.length === 0) tree.addChildNode(index, Math.max(free, 0), func());
    else if (action < 0.1) tree.replaceNode(index, func());
    else if (action < 0.3) tree.mergeChildWithParent(index, 0);
    else if (action < 0.4) tree.removeNode(children[1]);
    else if (action < 0.5) tree.reduce();
    const fresh = AffTree.fromJson(tree.toJson());
    expect([tree.len(), tree.numTerminals(), [...tree.nodes()].length]).toEqual([
      fresh.len(),
      fresh.numTerminals(),
      fresh.len(),
    ]);
  }
});

test("numbers that edits leave behind do not pile up", () => {
  const tree = new AffTree(100);
  for (let step = 1; step <= 500; step++) tree.updateNode(0, AffFunc.uniformScaling(100, step));
  expect(tree.evaluate(times(100, () => 1))[99]).toBe(500);
  expect(tree.unwrap().store.pages.reduce((sum, page) => sum + page.length, 0)).toBeLessThan(1e6);
});

test("mirrorPoints finds points of a polytope, as columns", () => {
  const square = Polytope.hyperrectangle([
    [1, 2],
    [1, 2],
  ]);
  expect(
    AffTree.mirrorPoints(
      square,
      [
        [1.5, 9],
        [1, 9],
      ],
      1,
    ),
  ).toEqual([[1.5], [1]]);
  expect(AffTree.mirrorPoints(square, [[90], [-9]], 1)).toBeUndefined();
  expect(square.contains(AffTree.mirrorPoints(square, new Matrix([[90], [-9]]), 20).getColumn(0))).toBe(true);
  expect(AffTree.mirrorPoints(new Polytope([[1], [-1]], [0, -1]), [[3]], 50)).toBeUndefined();
});

test.each([
  ["no-such-node", (tree) => tree.addTerminal(99, 0, AffFunc.sum(2))],
  ["no-such-node", (tree) => tree.node(-1)],
  ["no-such-node", (tree) => tree.replaceNode(0.5, AffFunc.sum(2))],
  ["no-such-node", (tree) => tree.updateNode(undefined, AffFunc.sum(2))],
  ["label-taken", (tree) => tree.addTerminal(1, 0, AffFunc.sum(2))],
  ["bad-argument", (tree) => tree.addTerminal(3, 2, AffFunc.sum(2))],
  ["bad-argument", (tree) => tree.addTerminal(3, 0, [[1, 2]])],
  ["bad-argument", (tree) => tree.addDecision(3, 0, Polytope.unrestricted(2))],
  ["bad-argument", (tree) => tree.addDecision(3, 0, aff(times(17, () => [1, 1])))],
  ["bad-argument", (tree) => tree.compose(AffFunc.identity(1))],
  ["bad-argument", (tree) => tree.compose(schema.relu(1), "prune")],
  ["bad-argument", (tree) => tree.removeAxes([false, false])],
  ["bad-argument", (tree) => tree.removeAxes([0, 1])],
  ["bad-argument", (tree) => tree.isEdgeFeasible(0, 3)],
  ["bad-argument", (tree) => tree.evaluate("12")],
  ["bad-argument", (tree) => tree.reserve(-1)],
  ["bad-argument", () => new AffTree(0)],
  ["bad-argument", () => new AffTree(1e9)],
  ["bad-argument", () => AffTree.fromDecision()],
  ["dimension-mismatch", (tree) => tree.addTerminal(3, 0, AffFunc.sum(3))],
  ["dimension-mismatch", (tree) => tree.addTerminal(3, 0, AffFunc.identity(2))],
  ["dimension-mismatch", (tree) => tree.addChildNode(3, 0, AffFunc.identity(2))],
  ["dimension-mismatch", (tree) => tree.updateNode(3, AffFunc.identity(2))],
  ["dimension-mismatch", (tree) => tree.updateNode(1, AffFunc.identity(2))],
  ["dimension-mismatch", (tree) => tree.replaceNode(1, AffFunc.identity(2))],
  ["dimension-mismatch", (tree) => tree.applyFuncAtNode(3, aff([[1], [2]]))],
  ["dimension-mismatch", (tree) => tree.applyFunc(AffFunc.identity(2))],
  ["dimension-mismatch", (tree) => tree.compose(schema.relu(2))],
  ["dimension-mismatch", (tree) => tree.add(schema.relu(2))],
  ["dimension-mismatch", (tree) => tree.evaluate([1])],
  ["dimension-mismatch", (tree) => tree.evaluateBatch([1, 2, 3])],
  ["dimension-mismatch", (tree) => tree.evaluateBatch([1, 2], new Float64Array(2))],
  ["dimension-mismatch", (tree) => tree.removeAxes([true])],
  ["not-finite", (tree) => tree.evaluate([1, NaN])],
  ["not-finite", (tree) => tree.evaluateBatch(Float64Array.of(1, Infinity))],
  [
    "overflow",
    (tree) =>
      tree
        .clone()
        .applyFunc(aff([[1e200]]))
        .applyFunc(aff([[1e200]])),
  ],
  ["wrong-node-kind", (tree) => tree.evaluateNode(3, [0, 0])],
  ["wrong-node-kind", (tree) => tree.applyPartialReluAtNode(0, 0)],
  ["bad-argument", (tree) => tree.applyPartialReluAtNode(3, 1)],
])("misuse %# throws %s and changes nothing", (code, misuse) => {
  const tree = maximumNorm();
  expect(refusal(() => misuse(tree)).code).toBe(code);
  expect(tree.toJson()).toBe(maximumNorm().toJson());
  expect([tree.len(), tree.addTerminal(3, 0, AffFunc.sum(2))]).toEqual([7, 7]);
});
