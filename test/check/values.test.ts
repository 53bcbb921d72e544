import { describe, expect, test } from "vitest";
import { checkWithoutErrors, compile, expectValues } from "./support.js";

const opsOf = (text) => compile(text).program.steps.map(({ op }) => op);
const testsOf = (text) => compile(text).program.steps.filter(({ op }) => op === "test");

// biome-ignore format: one case to a line
const CASES = [
  ["fn f(x[2], u) = x[1] - u\nfn g(v[3]) = f(v) + f(v[0:2], 1)", [[[1, 5, 2], 7]]],
  ["fn f(v[4]) = concat(v[2:], v[:1])", [[[1, 2, 3, 4], [3, 4, 1]]]],
  ["let W = [[1, 2], [3, 4]]\nfn f(v[2]) = v @ W + (2 * W - W @ W)[1] + W[0][1]", [[[1, 1], [-3, -6]]]],
  ["let r = [1, 2]\nfn f(v[2]) = [r, -r] @ v", [[[1, 1], [3, -3]]]],
  ["fn f(x) = [1, 2] * x / [2, 4] + 1", [[2, [2, 2]]]],
  ["fn f(x, y) = { let v = [2, x]; v[0] * y }", [[[7, 3], 6]]],
  ["fn sq(x) = abs(x) + 1\nfn f(x) = sq(-2) * x", [[2, 6]]],
  ["fn f(x) = 3\nfn g(v[2]) = f(v)", [[[0, 1], [3, 3]]]],
  ["fn f(x) = { let unused = x * [1, 2]; x }\nfn g(v[3]) = f(v)", [[[1, 2, 3], [1, 2, 3]]]],
  ["fn f(x, y) = clamp(0, x, y)", [[[1, 2], 1], [[-2, -1], -1], [[-1, 1], 0]]],
  ["fn f(x) = clamp(x, [0, 1], [1, 3])", [[2, [1, 2]]]],
  ["fn f(x, y) = max(x, y, 1, 2) + min([x, y])", [[[0, -1], 1], [[3, 5], 8]]],
  ["fn f(x, y) = argmax(x, y, 0)", [[[-1, 0], 1]]],
  ["let M = [[1, 2]]\nlet b = [3]\nlet f = aff!(M + b)", [[[1, 1], 6]]],
  ["let f = aff!([[1], [2]] - [1, 1])", [[1, [0, 1]]]],
  ["let f = relu on poly!([[1, 1]] + [-1] > 0)", [[[1, 0], [1, 0]], [[0, 0], undefined]]],
  ["let f = sum on poly!([1, 1] + -1 < 0) & ball([0, 0], 2)", [[[-2, 2], 0], [[-3, 0], undefined], [[1, 1], undefined]]],
  ["let f = identity(2) >> inf_norm(-inf, 1)", [[[-1e300, 1], 1], [[0, 2], 0]]],
  ["fn f(x, y) = if y in ball(x, 1) then 1 else 0", [[[5, 6], 1], [[5, 6.5], 0]]],
  ["fn f(x) = { let small = abs(x) < 1; if small or not small and x > 5 then 1 else 0 }", [[0, 1], [1, 0], [6, 1]]],
  ["fn f(v[2]) = if v != [0, 0] then 1 else 0", [[[0, 0], 0], [[0, 1], 1]]],
  ["fn f(x) = if x > 0 implies x > 1 implies x > 2 then 1 else 0", [[0, 1], [1, 1], [2, 0], [3, 1]]],
  ["fn a(x) = x + 1\nfn b(x) = 2 * x\nlet f = a >> b << abs", [[-1, 4]]],
  ["let f = relu >> abs >> linear([[1, 1, 1]])", [[[1, -1, 2], 3]]],
  ["fn twice(f)(x) = f(f(x))\nfn inc(x) = x + 1\nlet f = twice(twice(inc))", [[0, 4]]],
  ["fn mean(n)(v[n]) = sum(v) / n\nlet f = mean(3)", [[[1, 2, 6], 3]]],
  ["fn dense(W, b)(x[2]) = relu(W @ x + b)\nlet f = dense([[1, -1]], 1)", [[[3, 1], 3]]],
  ["fn pick(k)(x) = (if k == 0 then relu else abs)(x)\nlet f = pick(1)", [[-2, 2]]],
  ["let a = 1\nfn s(k)(x) = a * k * x\nfn f(x) = { let a = 5; s(2)(x) }", [[1, 2]]],
  ["fn f(x[2]) = { let h = [[1, 0], [0, 2]] @ x; (h + [1, 1]) + h }", [[[1, 1], [3, 5]]]],
  ["fn f(x[2]) = x + (linear([[1, 0], [0, 2]])(x) + [1, 1])", [[[1, 1], [3, 4]]]],
];

test.for(CASES)("%s", ([text, pairs]) => {
  expectValues(text, pairs);
});

describe("undefined", () => {
  const unit = "let unit = relu on box(0, 1)\n";

  // biome-ignore format: one case to a line
  test.for([
    ["fn f(x) = { let unused = unit(x); 1 }", [[1, 1], [2, undefined]]],
    ["fn first(a, b) = a\nfn f(x) = first(x, unit(x))", [[1, 1], [2, undefined]]],
    ["fn f(x) = 0 * unit(x)", [[1, 0], [2, undefined]]],
    ["fn f(x) = if x > 1 or unit(x) > 0 then 1 else 0", [[2, 1], [0, 0], [-1, undefined]]],
    ["fn f(x) = if 0 <= x <= 1 <= 2 * unit(x) then 1 else 0", [[2, 0], [0.5, 1]]],
    ["fn f(x) = if x > 0 then unit(2) else x", [[1, undefined], [-1, -1]]],
    ["fn f(x) = if x > 0 then [x, x] else undefined + 1", [[1, [1, 1]], [0, undefined]]],
    ["fn f(x) = undefined", [[0, undefined]]],
  ])("%s", ([text, pairs]) => {
    expectValues(unit + text, pairs);
  });
});

describe("boundaries", () => {
  test("a threshold is written as given, and a strict test is the opposite closed one", () => {
    expect(testsOf("fn f(x) = if 3 * x <= 1 then 1 else 0")).toMatchObject([{ weights: [3], bound: 1 }]);
    expect(testsOf("fn f(x) = if 3 * x < 0.1 then 1 else 0")).toMatchObject([{ weights: [-3], bound: -0.1 }]);
  });

  test.for([
    "x / 49 >= 1",
    "x / 49 == 1",
    "(x + 49) / 49 / 2 >= 1",
    "x / 7 - x / 49 == 6",
    "scaled(x) >= 1",
    "step(x / 49) == 1",
    "(scaled >> relu >> step)(x) == 1",
    "clamp(x / 49, 0, 2) >= 1",
    "max(x / 49, x - 100) >= 1",
    "(if x > 0 then x / 49 else 0) >= 1",
    "argmax([x / 49, 1]) == 0",
    "([[1], [2]] @ (x / 49))[0] >= 1",
    "x / 49 in box(1, 2)",
    "x / 49 in poly!([[1]] > [1])",
    "threshold(-1, 5)(x / -49) == 5",
  ])("%s holds at 49 and not at 48", (condition) => {
    const text = `fn scaled(x) = x / 49
      fn step(u) = if u >= 1 then 1 else 0
      fn f(x) = if ${condition} then 1 else 0`;
    expectValues(text, [
      [49, 1],
      [48, 0],
    ]);
  });

  test("a quotient that equals a threshold in doubles is on its boundary", () => {
    for (const divisor of [3, 10, 49, 100, 255]) {
      for (let x = 1; x <= 30; x++) {
        const fn = compile(`fn f(x) = if x / ${divisor} == ${x / divisor} then 1 else 0`);
        expect([fn.direct([x]), fn.throughTree([x])], `${x} / ${divisor}`).toEqual([[1], [1]]);
      }
    }
  });

  test("so is a sum", () => {
    expectValues("fn f(x) = if x + 0.1 >= 0.4 then 1 else 0", [[0.3, 1]]);
  });

  test("a divisor does not round constants that only reach the output", () => {
    expect(compile("fn f(x) = clamp(x / 49, 0, 1)").throughTree([100])).toEqual([1]);
    expect(compile("fn f(x) = if x < 49 then x / 49 else 1").throughTree([100])).toEqual([1]);
  });

  test("constants are worked out in doubles, as written", () => {
    expect(compile("fn s(u) = u / 49\nfn f(x) = s(49) + (0.1 + 0.2) * x").direct([0])).toEqual([1]);
    expect(compile("fn f(x) = (0.1 + 0.2 + 0.3) * x").direct([1])).toEqual([0.1 + 0.2 + 0.3]);
  });
});

describe("steps", () => {
  test("a network is dense and piecewise steps after its domain's tests", () => {
    const layers = "layers(2) { aff!([[1, 2], [3, 4]] + [1, 1]), relu, linear([[1, 1]]) }";
    expect(opsOf(`let f = ${layers}`)).toEqual(["dense", "piecewise", "dense", "return"]);
    expect(opsOf(`let f = ${layers} on box([0, 0], [1, inf])`).slice(0, 5)).toEqual([
      "test",
      "test",
      "test",
      "undefined",
      "dense",
    ]);
  });

  test("so is one that is written with `@` and a scalar function", () => {
    const text =
      "let W = [[1, 2], [3, 4]]\nfn act(u) = max(u, 0)\nfn f(x[2]) = [1, 0] + W @ act(W @ x - [1, 2])";
    expect(opsOf(text)).toEqual(["dense", "piecewise", "dense", "return"]);
  });

  test("weights are shared, not copied", () => {
    const { steps } = compile("let g = linear([[1, 2], [3, 4]])\nlet f = g >> g").program;
    expect(steps[0].weights).toBe(steps[1].weights);
  });

  test("continuous functions write no tests", () => {
    expect(testsOf("fn f(x, y) = max(x, y) + min(x, 1) + clamp(x, y, 2) + abs(y / 3)")).toEqual([]);
  });
});

test("the main function is the last one declared, and inputs keep their names", () => {
  const spec = checkWithoutErrors(`
    fn f(p[2], θ) = p + θ
    let g = f >> relu on box([0, 0, 0], [1, 1, 1])
    let h = identity(2)
    fn s(a)(x) = a * x
    let k = 3`);
  expect(spec.main.name).toBe("h");
  expect([...spec.functions.values()].map(({ name, inputs }) => [name, inputs])).toEqual([
    ["f", ["p[0]", "p[1]", "θ"]],
    ["g", ["p[0]", "p[1]", "θ"]],
    ["h", ["x[0]", "x[1]"]],
  ]);
});
