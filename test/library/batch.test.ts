import { expect, test } from "vitest";
import { AffFunc, AffTree, compile, schema } from "../../compiler/index.js";
import { seeded } from "../support/random.js";
import { aff, gridPoints, maximumNorm, randomNodes, times, valueOfNodes } from "./support.js";

function expectSingleBits(tree, points) {
  const expected = Float64Array.from(
    points.flatMap((x) => tree.evaluate(x) ?? times(tree.outDim(), () => NaN)),
  );
  expect(tree.evaluateBatch(Float64Array.from(points.flat()))).toEqual(expected);
  expect(tree.evaluateBatch(points, new Float64Array(expected.length))).toEqual(expected);
}

test("a batch has the bits of single evaluation", () => {
  for (let seed = 0; seed < 100; seed++) {
    const random = seeded(seed);
    const [inDim, outDim] = [random.integer(1, 7), random.integer(1, 5)];
    const tree = AffTree.fromTree(randomNodes(random, inDim, outDim, { depth: random.integer(1, 5) }), inDim);
    if (tree.numTerminals() === 0) continue;
    tree.applyFunc(AffFunc.uniformScaling(outDim, Math.PI));
    expectSingleBits(tree, [
      ...gridPoints(random, inDim, random.integer(1, 100)),
      ...times(100, () => times(inDim, () => random.between(-3, 3))),
    ]);
  }
});

test.each([
  "0 <= x and x <= 1 and -1 <= z and z <= 0.5 and x <= 0.5",
  "0 < x and x < 1 and y == 0.5",
  "3 * x <= 1.5 and y <= 1",
  "x <= 1 and x + y <= 1 and z >= 0",
])("a batch keeps to the domain %s, up to its very edge", async (domain) => {
  const tree = await compile(`fn f(x, y, z) = if ${domain} then max(y, z) else undefined`);
  const edges = [-1, 0, 0.5, 1].flatMap((at) => [at - Number.EPSILON, at, at + Number.EPSILON]);
  expectSingleBits(
    tree,
    edges.flatMap((x) => edges.flatMap((y) => edges.map((z) => [x, y, z]))),
  );
});

test.each([
  ["a new terminal", (tree) => tree.updateNode(3, AffFunc.sum(2))],
  ["a removal", (tree) => tree.removeNode(3)],
  ["a split", (tree) => tree.applyFuncAtNode(3, aff([[-1]], 1)) ?? tree.applyPartialReluAtNode(3, 0)],
  ["a replaced subtree", (tree) => tree.replaceNode(1, AffFunc.sum(2))],
  ["a map of the whole tree", (tree) => tree.applyFunc(aff([[2], [3]]))],
])("a batch sees %s made after an earlier batch, and a clone does not", (_name, edit) => {
  const points = gridPoints(seeded(1), 2, 200);
  const tree = maximumNorm();
  const before = tree.evaluateBatch(points);
  const clone = tree.clone();
  edit(tree);
  expect(tree.evaluateBatch(points)).not.toEqual(before);
  expectSingleBits(tree, points);
  expect(clone.evaluateBatch(points)).toEqual(before);
});

test("trees in turn keep their own values, also when their copied nodes are dropped", () => {
  const random = seeded(2);
  const nodes = times(5, (index) => randomNodes(random, index + 1, 2));
  const trees = nodes.map((list, index) => AffTree.fromTree(list, index + 1));
  // Each clone takes about 100 kB of the cache, so these fill it twice.
  for (let turn = 0; turn < 3000; turn++) {
    const index = turn % trees.length;
    const points = gridPoints(random, index + 1, 3);
    const expected = points.flatMap((x) => valueOfNodes(nodes[index], x) ?? [NaN, NaN]).map((y) => y + 0);
    for (const tree of [trees[index], trees[index].clone()])
      expect([...tree.evaluateBatch(points)]).toEqual(expected);
  }
});

test("a batch of many blocks has the bits of single evaluation", () => {
  const random = seeded(1);
  const matrix = (rows, columns) => times(rows, () => times(columns, () => random.between(-1, 1)));
  const tree = AffTree.fromAff(aff(matrix(6, 200))).compose(schema.relu(6));
  const points = Float32Array.from({ length: 200 * 6001 }, () => random.between(-1, 1));
  const single = times(6001, (i) => tree.evaluate(points.subarray(200 * i, 200 * (i + 1)))).flat();
  expect(tree.evaluateBatch(points).findIndex((value, at) => !Object.is(value, single[at]))).toBe(-1);
  expect(tree.evaluateBatch([])).toHaveLength(0);
});

test("a batch may be written over its own points", () => {
  const numbers = Float64Array.from(times(2000, (i) => i));
  AffTree.fromAff(aff([[1], [2]])).evaluateBatch(numbers.subarray(0, 1000), numbers);
  expect([...numbers.subarray(1996)]).toEqual([998, 1996, 999, 1998]);
});
