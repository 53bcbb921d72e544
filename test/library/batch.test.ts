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
  // Each clone of this takes 1 MB of the cache, so they fill it twice.
  const ballast = AffTree.fromAff(aff(times(250, () => times(500, () => 1))));
  for (let turn = 0; turn < 300; turn++) {
    expect(ballast.clone().evaluateBatch(times(500, () => turn))[249]).toBe(500 * turn);
    const index = turn % trees.length;
    const points = gridPoints(random, index + 1, 3);
    const expected = points.flatMap((x) => valueOfNodes(nodes[index], x) ?? [NaN, NaN]).map((y) => y + 0);
    for (const tree of [trees[index], trees[index].clone()])
      expect([...tree.evaluateBatch(points)]).toEqual(expected);
  }
});

test.each([
  [3, 40_000],
  [200, 6001],
])("a batch of several blocks over %i inputs has the bits of single evaluation", (inDim, count) => {
  const random = seeded(1);
  const matrix = (rows, columns) => times(rows, () => times(columns, () => random.between(-1, 1)));
  const tree = AffTree.fromAff(aff(matrix(6, inDim))).compose(schema.relu(6));
  const points = Float32Array.from({ length: inDim * count }, () => random.between(-1, 1));
  const single = times(count, (i) => tree.evaluate(points.subarray(inDim * i, inDim * (i + 1)))).flat();
  expect(tree.evaluateBatch(points).findIndex((value, at) => !Object.is(value, single[at]))).toBe(-1);
  expect(tree.evaluateBatch([])).toHaveLength(0);
});

test("a batch of any size and order is divided rightly, however few points go one way", async () => {
  const tree = await compile("fn f(x, y) = if x <= 0 then max(x, y) else 1 + min(x, y)");
  const random = seeded(3);
  for (let count = 1; count < 300; count += random.integer(1, 3)) {
    const share = random.pick([0, 0.01, 0.5, 0.99, 1]);
    const points = times(count, () => [
      random.integer(0, 2) * (random.next() < share ? -1 : 1),
      random.integer(-2, 2),
    ]);
    expectSingleBits(tree, points);
    expectSingleBits(
      tree,
      points.toSorted(([a], [b]) => a - b),
    );
  }
});

test("a batch goes down a path thousands of decisions deep", () => {
  const steps = 5000;
  const nodes = times(steps, (step) => [
    { lhs: [[1]], rhs: [step], children: [2 * step + 2, 2 * step + 1] },
    { matrix: [[0]], bias: [step] },
  ]).flat();
  const tree = AffTree.fromJson(
    JSON.stringify({
      ...JSON.parse(schema.relu(1).toJson()),
      nodes: [...nodes, { matrix: [[0]], bias: [steps] }],
    }),
  );
  const points = times(steps + 1, (step) => (step * 7) % (steps + 1));
  expect([...tree.evaluateBatch(points)]).toEqual(points);
});

test("a batch may be written over its own points", () => {
  const numbers = Float64Array.from(times(2000, (i) => i));
  AffTree.fromAff(aff([[1], [2]])).evaluateBatch(numbers.subarray(0, 1000), numbers);
  expect([...numbers.subarray(1996)]).toEqual([998, 1996, 999, 1998]);
});
