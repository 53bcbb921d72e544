import { describe, expect, test } from "vitest";
import { AffFunc, AffTree, LimitError, Polytope, schema } from "../../compiler/index.js";
import { seeded } from "../support/random.js";
import {
  aff,
  gridPoints,
  isReached,
  maximumNorm,
  randomNodes,
  refusal,
  splits,
  staircase,
  times,
  valueOfNodes,
} from "./support.js";

function forRandomTrees(count, check) {
  for (let seed = 0; seed < count; seed++) {
    const random = seeded(seed);
    const [inDim, outDim] = [random.integer(1, 3), random.integer(1, 2)];
    const nodes = randomNodes(random, inDim, outDim);
    const tree = AffTree.fromTree(nodes, inDim);
    if (tree.numTerminals() === 0) continue;
    const another = (inputs, outputs) => {
      for (;;) {
        const other = randomNodes(random, inputs, outputs, { depth: 2 });
        if (other.some((node) => node.matrix)) return other;
      }
    };
    const agrees = (result, expected) => {
      const points = gridPoints(random, result.inDim());
      expect(
        points.map((x) => result.evaluate(x)),
        `seed ${seed}`,
      ).toEqual(points.map(expected));
    };
    check({ random, inDim, outDim, nodes, tree, another, agrees });
  }
}

function expectPruned(tree) {
  for (const entry of tree.polyhedra()) {
    expect(isReached(entry)).toBe(true);
    if (entry.node.children.length === 2) expect(splits(entry)).toBe(true);
  }
}

const contents = (tree) => new Map(Array.from(tree.nodes(), ({ index, func }) => [index, String(func)]));

describe("on random trees with gaps and decisions of several rows", () => {
  test.each([false, true])("compose equals evaluation in sequence (prune: %s)", (prune) => {
    forRandomTrees(150, ({ nodes, tree, outDim, another, agrees }) => {
      const next = another(outDim, 2);
      tree.compose(AffTree.fromTree(next), prune);
      agrees(tree, (x) => valueOfNodes(next, valueOfNodes(nodes, x)));
      if (prune) expectPruned(tree);
    });
  });

  test("composing and then pruning gives as many terminals as pruning on the way", () => {
    forRandomTrees(100, ({ tree, outDim, another }) => {
      const next = AffTree.fromTree(another(outDim, 1));
      const whole = tree.clone().compose(next);
      expect(whole.numTerminals()).toBe(tree.numTerminals() * next.numTerminals());
      for (const { index } of tree.nodes()) expect(whole.hasNode(index)).toBe(true);
      expect(whole.infeasibleElimination().numTerminals()).toBe(tree.compose(next, true).numTerminals());
    });
  });

  test("pruning keeps exactly the terminals that are reached, at their indices", () => {
    forRandomTrees(200, ({ nodes, tree, agrees }) => {
      const reached = [...tree.polyhedra()].filter(
        (entry) => entry.node.kind === "terminal" && isReached(entry),
      );
      const before = contents(tree);
      tree.infeasibleElimination();
      agrees(tree, (x) => valueOfNodes(nodes, x));
      expectPruned(tree);
      expect(Array.from(tree.terminals(), ({ index }) => index)).toEqual(reached.map(({ index }) => index));
      for (const [index, func] of contents(tree)) expect(func).toBe(before.get(index));
    });
  });

  test("isEdgeFeasible agrees with exact arithmetic", () => {
    forRandomTrees(60, ({ tree }) => {
      for (const entry of [...tree.polyhedra()].slice(1)) {
        expect(tree.isEdgeFeasible(tree.parent(entry.index), entry.index)).toBe(isReached(entry));
      }
    });
  });

  test("reduce keeps every value, and leaves no decision with equal sides", () => {
    let merged = 0;
    forRandomTrees(150, ({ nodes, inDim, outDim, agrees }) => {
      const signs = nodes.map((node) =>
        node.children
          ? node
          : { matrix: times(outDim, () => times(inDim, () => 0)), bias: node.bias.map((b) => +(b > 0)) },
      );
      const tree = AffTree.fromTree(signs);
      merged += tree.len() - tree.reduce().len();
      agrees(tree, (x) => valueOfNodes(signs, x));
      const shape = (index) =>
        index === null ? "" : `${tree.node(index).func}(${tree.node(index).children.map(shape)})`;
      for (const { children } of tree.decisions())
        expect(new Set(children.map(shape)).size).toBeGreaterThan(1);
    });
    expect(merged).toBeGreaterThan(100);
  });

  test("add, subtract and negate give new trees, defined where both are", () => {
    forRandomTrees(100, ({ nodes, tree, inDim, outDim, another, agrees }) => {
      const other = another(inDim, outDim);
      const sum = (sign) => (x) => {
        const [left, right] = [valueOfNodes(nodes, x), valueOfNodes(other, x)];
        return left && right && left.map((value, i) => value + sign * right[i]);
      };
      agrees(tree.add(AffTree.fromTree(other)), sum(1));
      agrees(tree.subtract(AffTree.fromTree(other), false), sum(-1));
      agrees(tree.negate(), (x) => valueOfNodes(nodes, x)?.map((value) => 0 - value));
      agrees(tree, (x) => valueOfNodes(nodes, x));
      expectPruned(tree.add(AffTree.fromTree(other)));
    });
  });

  test("liftFunc can compose, with pruning", () => {
    forRandomTrees(60, ({ nodes, tree, outDim, another, agrees }) => {
      const next = another(outDim, 3);
      const pruned = tree.clone().compose(AffTree.fromTree(next), true);
      const after = (node, terminal) => node.compose(terminal);
      const isFeasible = (draft, parent, node) => draft.isEdgeFeasible(parent, node);
      AffTree.liftFunc(AffTree.fromTree(next), tree, tree.terminals(), after, after, isFeasible);
      agrees(tree, (x) => valueOfNodes(next, valueOfNodes(nodes, x)));
      if (next.length > 1) expect(tree.numTerminals()).toBe(pruned.numTerminals());
    });
  });

  test("applyFunc and removeAxes", () => {
    forRandomTrees(60, ({ nodes, tree, inDim, outDim, agrees }) => {
      agrees(tree.clone().applyFunc(aff([times(outDim, () => 2)], 1)), (x) => {
        const value = valueOfNodes(nodes, x);
        return value && [value.reduce((sum, y) => sum + 2 * y, 1)];
      });
      if (inDim === 1) return;
      const slice = AffTree.fromSlice(times(inDim, (j) => (j === 0 ? 1.5 : NaN))).compose(tree, true);
      agrees(slice.removeAxes(times(inDim, (j) => j > 0)), (x) => valueOfNodes(nodes, [1.5, ...x]));
      expect(slice.inputs).toEqual(tree.inputs.slice(1));
    });
  });
});

test("a tree composes with itself", () => {
  const tree = schema.leakyRelu(2, 0.5);
  expect(tree.compose(tree, true).evaluate([-8, 3])).toEqual([-2, 3]);
  expect(tree.numTerminals()).toBe(4);
});

test("pruning keeps a region that is one point", () => {
  const tree = AffTree.fromPoly(
    new Polytope([[1], [-1]], [0, 0]),
    AffFunc.constant(1, 1),
    AffFunc.constant(1, 0),
  );
  tree.infeasibleElimination();
  expect([-1e-300, 0, 1e-300].map((x) => tree.evaluate([x])[0])).toEqual([0, 1, 0]);
});

test("a tree that is defined nowhere has no nodes, and stays usable", () => {
  const tree = AffTree.fromPoly(new Polytope([[1], [-1]], [0, -1])).infeasibleElimination();
  expect([tree.isEmpty(), tree.len(), tree.depth(), tree.root()]).toEqual([true, 0, 0, undefined]);
  expect(schema.relu(1).compose(tree, true).isEmpty()).toBe(true);
  expect(tree.compose(schema.relu(1)).reduce().evaluate([0])).toBeUndefined();
  expect([...tree.polyhedra(), ...AffTree.fromJson(tree.toJson()).nodes()]).toEqual([]);
});

test("a limit that stops a composition leaves the tree as it was", () => {
  const tree = schema.relu(6);
  const before = tree.toJson();
  const mixed = AffTree.fromAff(
    aff(
      times(6, (i) => times(6, (j) => Math.sin(7 * i + j * j))),
      times(6, Math.cos),
    ),
  );
  const next = mixed.compose(schema.relu(6));
  for (const options of [
    { maxRegions: 100, prune: true },
    { maxRegions: 100 },
    { timeout: 0, prune: true },
  ]) {
    expect(refusal(() => tree.compose(next, options))).toBeInstanceOf(LimitError);
  }
  expect(() => tree.compose(next, { signal: AbortSignal.abort(new Error("stop")) })).toThrow("stop");
  expect(tree.toJson()).toBe(before);
  expect(refusal(() => schema.relu(12).compose(schema.relu(12))).code).toBe("too-many-regions");
});

test("a callback that throws leaves the tree as it was", () => {
  const tree = maximumNorm();
  let calls = 0;
  const failing = (node, terminal) => (++calls < 5 ? node.compose(terminal) : aff([[1, 2, 3]]));
  expect(refusal(() => AffTree.liftFunc(schema.relu(1), tree, tree.terminals(), failing, failing)).code).toBe(
    "dimension-mismatch",
  );
  expect(tree.toJson()).toBe(maximumNorm().toJson());
});

test("every operation works on a tree that is 100,000 deep", () => {
  const tree = staircase(100_000);
  expect(tree.depth()).toBe(100_001);
  const deepest = [...tree.polyhedra()].find(({ depth }) => depth === 100_000);
  expect(deepest.polytope.nConstraints()).toBe(100_000);
  expect(tree.isEdgeFeasible(tree.parent(deepest.index), deepest.index)).toBe(true);
  const copy = AffTree.fromNpz(AffTree.fromJson(tree.toJson()).toNpz());
  copy.compose(schema.relu(1), true).infeasibleElimination().reduce();
  expect(copy.negate().add(AffTree.identity(1)).evaluate([99_998.5])).toEqual([-0.5]);
  expect(copy.len()).toBe(200_000);
  expect(String(tree).split("\n")).toHaveLength(1002);
  tree.replaceNode(2, AffFunc.identity(1));
  expect(tree.len()).toBe(3);
});
