import { expect, test } from "vitest";
import { AffTree } from "../../compiler/index.js";
import { aff, maximumNorm } from "./support.js";

test("the tree of affinitree's first example is max(|x|, |y|), with its DOT text", () => {
  const tree = maximumNorm();
  for (const x of [-2, -1, 0, 1, 3]) {
    for (const y of [-3, -1, 0, 1, 2])
      expect(tree.evaluate([x, y])).toEqual([Math.max(Math.abs(x), Math.abs(y))]);
  }
  expect(tree.toDot({ labels: "affinitree" }).trimEnd().split("\n")).toEqual([
    "digraph dd {",
    "bgcolor=transparent;",
    "concentrate=true;",
    "margin=0;",
    'n0 [label=" $0 1.00 +$1 1.00 <= 0.00", shape=box];',
    'n1 [label="−$0 1.00 +$1 1.00 <= 0.00", shape=box];',
    'n2 [label="−$0 1.00 +$1 1.00 <= 0.00", shape=box];',
    'n3 [label=" $0 0.00 +$1 1.00 + 0.00", shape=ellipse];',
    'n4 [label=" $0 1.00 +$1 0.00 + 0.00", shape=ellipse];',
    'n5 [label="−$0 1.00 +$1 0.00 + 0.00", shape=ellipse];',
    'n6 [label=" $0 0.00 −$1 1.00 + 0.00", shape=ellipse];',
    "n0 -> n1 [label=0, style=dashed];",
    "n0 -> n2 [label=1, style=solid];",
    "n1 -> n3 [label=0, style=dashed];",
    "n1 -> n4 [label=1, style=solid];",
    "n2 -> n5 [label=0, style=dashed];",
    "n2 -> n6 [label=1, style=solid];",
    "}",
  ]);
});

test.each([false, true])("affinitree's second example composes in sequence (prune: %s)", (prune) => {
  const scale = (factor, bias) =>
    aff(
      [
        [factor, 0],
        [0, factor],
      ],
      bias,
    );
  const first = AffTree.fromAff(aff([[1, 0]], [2]));
  first.addChildNode(0, 0, scale(2, [1, 0]));
  first.addChildNode(0, 1, scale(2, [0, 1]));
  const second = AffTree.fromAff(aff([[-0.5, 0]], [-1]));
  second.addChildNode(0, 0, scale(3, [5, 0]));
  second.addChildNode(0, 1, scale(-3, [0, 5]));

  const both = first.clone().compose(second, { prune });
  expect(first.evaluate([2, -7])).toEqual([4, -13]);
  expect(both.evaluate([2, -7])).toEqual([17, -39]);
  expect(second.evaluate(first.evaluate([2, -7]))).toEqual([17, -39]);
  expect(both.numTerminals()).toBe(prune ? 3 : 4);
});
