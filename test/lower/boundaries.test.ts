import { expect, test } from "vitest";
import { specOfSource } from "../../compiler/api/source.js";
import { subjectOfSpec } from "../../compiler/api/subject.js";
import { evaluateProgram } from "../../compiler/ir/evaluate.js";
import { buildTreeSync } from "../../compiler/lower/lower.js";
import { evaluateStore } from "../../compiler/tree/store.js";
import { terminalPaths } from "../support/paths.js";

const programOf = (source) => subjectOfSpec(specOfSource(source, {}), {}).program;
const ULP = Number.EPSILON;

test.each([
  [
    "an interval of one step",
    "fn f(x) = if 1 < x <= 1.0000000000000002 then 1 else 0",
    3,
    [[1], [1 + ULP], [1 + 2 * ULP]],
  ],
  [
    "a kink in a domain two steps wide",
    "fn g(x) = relu(x - 1.0000000000000002)\nlet f = g on box(1, 1.0000000000000004)",
    2,
    [[1], [1 + 2 * ULP]],
  ],
  [
    "a domain near the smallest doubles",
    "fn g(x, y) = abs(x - y)\nlet f = g on box([0, 0], [1e-300, 1e-300])",
    2,
    [
      [0, 1e-300],
      [1e-300, 0],
    ],
  ],
  [
    "a domain near the largest doubles",
    "fn g(x, y) = relu(x + y) + relu(x + y - 1)\nlet f = g on ball([0, 0], 1e300)",
    3,
    [
      [0, 0.5],
      [1, 1],
    ],
  ],
  [
    "a thin slab far from the origin",
    "fn f(x, y) = if 1e6 < x + y < 1e6 + 1e-7 then 1 else 0",
    3,
    [
      [1e6, 5e-8],
      [1e6, 0],
    ],
  ],
  [
    "a small coefficient, not a cancelled one",
    "fn f(x, y) = relu(x + 1e-20 * y) + relu(x)",
    4,
    [
      [-1, 1e21],
      [1, -1e21],
    ],
  ],
  [
    "lines that are nearly parallel",
    "fn f(x, y) = relu(x + y) + relu(x + 1.000000000001 * y - 1)",
    4,
    [[1, 1]],
  ],
  [
    "lines that are parallel as written",
    "fn f(x, y) = relu(0.1 * x + 0.3 * y) + relu(0.3 * x + 0.9 * y - 1)",
    3,
    [[1, 0]],
  ],
  [
    "a slanted line as a region",
    "fn f(x, y) = if x + 3 * y == 1 then abs(x) else 7",
    4,
    [
      [1, 0],
      [-2, 1],
      [0, 0],
    ],
  ],
  [
    "a corner that a strict side removes",
    "fn f(x, y) = if x + y < 0 and x - y <= 0 then (if x >= 0 then 5 else 1) else 0",
    3,
    [[0, 0]],
  ],
  [
    "a corner that stays",
    "fn f(x, y) = if x + y <= 0 and x - y <= 0 then (if x >= 0 then 5 else 1) else 0",
    4,
    [[0, 0]],
  ],
  [
    "a domain of one point",
    "let f = relu on box([1, -1], [1, -1])",
    1,
    [
      [1, -1],
      [1, 0],
    ],
  ],
  ["a threshold that no double reaches", "fn f(x) = if 1e-300 * x <= 1e300 then 1 else 0", 1, [[1e308]]],
  ["constants that differ by rounding", "fn f(x) = argmax([0.3, 0.1 + 0.2 + 0 * x])", 1, [[0]]],
  [
    "a function defined nowhere",
    "fn f(x) = if x < 0 then (if x > 1 then 1 else undefined) else undefined",
    0,
    [[0]],
  ],
])("%s", (_, source, regions, points) => {
  const program = programOf(source);
  const tree = buildTreeSync(program);
  expect([...terminalPaths(tree)]).toHaveLength(regions);
  expect(tree.size === 0).toBe(regions === 0);
  for (const x of points) expect(evaluateStore(tree, x)).toEqual(evaluateProgram(program, x));
});

test("a threshold is written as it was given", () => {
  const [{ path }] = terminalPaths(buildTreeSync(programOf("fn f(x) = if 3 * x <= 1 then 1 else 0")));
  expect([...path[0].row]).toEqual([3, 1]);
});

test("coefficients that overflow are an error", () => {
  const program = programOf(
    "let a = aff!([[1e200, 1], [1, 1e200]] + [0, 0])\nlet f = a >> relu >> a >> relu",
  );
  expect(() => buildTreeSync(program)).toThrow(/largest double/);
});
