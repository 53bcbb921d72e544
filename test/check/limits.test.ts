import { describe, expect, test } from "vitest";
import { evaluateProgram } from "../../compiler/ir/evaluate.js";
import { checkWithoutErrors, codesOf, compile, expectValues } from "./support.js";

const times = (length, make) => Array.from({ length }, (_, index) => make(index));
const chain = (first, length, next) => [first, ...times(length, (i) => next(i + 1, i))].join("\n");
const valueAt = (text, x) => evaluateProgram(checkWithoutErrors(text).main.program(), [x])[0];

describe("definitions that double on each line get one refusal", () => {
  test.for([
    ["functions", "too-large", "fn a0(x) = relu(x)", (n, p) => `fn a${n}(x) = a${p}(a${p}(x))`],
    ["linear functions", "too-large", "fn a0(x) = x", (n, p) => `fn a${n}(x) = a${p}(x) + a${p}(x)`],
    ["pipelines", "too-large", "let a0 = relu", (n, p) => `let a${n} = a${p} >> a${p}`],
    ["vectors", "too-wide", "let a0 = 1", (n, p) => `let a${n} = concat(a${p}, a${p})`],
    ["outputs", "too-large", "fn a0(x) = [x, x]", (n, p) => `fn a${n}(x) = concat(a${p}(x), a${p}(x))`],
    ["schemas", "too-large", "fn a0(k)(x) = k * x", (n, p) => `fn a${n}(k)(x) = a${p}(k)(a${p}(k)(x))`],
    [
      "instances",
      "too-much-work",
      "fn a0(k)(x) = k * x",
      (n, p) => `fn a${n}(k)(x) = a${p}(2 * k)(a${p}(2 * k + 1)(x))`,
    ],
  ])("%s", ([, code, first, next]) => {
    const use = first.includes("(k)") ? "let f = a45(1)" : "";
    const codes = codesOf(`${chain(first, 45, next)}\n${use}\nfn fine(x) = 2 * 3 * x`);
    expect(codes).toEqual([code]);
  });

  test("but a named result is computed once", () => {
    const lets = chain("let a0 = x", 60, (n, p) => `let a${n} = abs(a${p}) + a${p} / 2`);
    expect(valueAt(`fn f(x) = { ${lets}; a60 }`, 1)).toBeCloseTo(1.5 ** 60, -1);
    expect(codesOf(chain("let a0 = box(0, 1)", 60, (n, p) => `let a${n} = a${p} & a${p}`))).toEqual([]);
  });
});

test("what is too wide or too deep is refused", () => {
  expect(codesOf("fn f(x[1e9]) = x")).toEqual(["too-wide"]);
  expect(codesOf("let f = identity(1e300)")).toEqual(["too-wide"]);
  const schemas = chain("fn a0(k)(x) = k * x", 2000, (n, p) => `fn a${n}(k)(x) = a${p}(k)(x) + 1`);
  expect(codesOf(`${schemas}\nlet f = a2000(1)`)).toEqual(["too-deep"]);
  expect(codesOf("fn s(f)(x) = f(f)(x)\nlet g = s(s)")).toEqual(["too-deep"]);
});

test("nesting inside schemas does not overflow the stack", () => {
  const nested = (inner) => `${"if not (".repeat(60)}${inner} > 0${") then 1 > 0 else 1 < 0".repeat(60)}`;
  const schemas = chain(
    "fn a0(k)(x) = k * x",
    200,
    (n, p) => `fn a${n}(k)(x) = if (${nested(`a${p}(k)(x)`)}) then 1 else 0`,
  );
  expect(codesOf(`${schemas}\nlet f = a200(1)`)).toEqual(["too-deep"]);
});

describe("long, flat source compiles", () => {
  test("1,000 cases", () => {
    const text = `fn f(x) = cases { ${times(1000, (i) => `x <= ${i} => ${i} * x,`).join("\n")} else => 0 }`;
    expect(codesOf(text)).toEqual([]);
    expect(codesOf(text.replace("x <= 999", "x <= 5"))).toEqual(["unreachable"]);
    expect(expectValues(text, [[998.5, 999 * 998.5]]).regions).toBe(1001);
  });

  test("1,000 branches", () => {
    expectValues(`fn f(x) = ${times(1000, (i) => `if x <= ${i} then ${i} else`).join("\n")} -1`, [
      [998.5, 999],
    ]);
  });

  test("10,000 points", () => {
    const text = `let f = interp([${times(10_000, (i) => i)}], [${times(10_000, (i) => i % 2)}])`;
    expect(expectValues(text, [[5000.25, 0.25]]).regions).toBe(10_001);
  });

  test("10,000 terms, with steps in proportion", () => {
    const { steps } = checkWithoutErrors(
      `fn f(x) = ${times(10_000, (i) => `relu(x - ${i})`).join(" + ")}`,
    ).main.program();
    expect(steps.reduce((total, step) => total + (step.slots?.length ?? 1), 0)).toBeLessThan(40_000);
    expect(compile(`fn f(x) = ${times(10_000, () => "x").join(" + ")}`).throughTree([2])).toEqual([20_000]);
  });

  test.for([
    ["fn a0(x) = x", (n, p) => `fn a${n}(x) = a${p}(x) + 1`],
    ["fn inc(x) = x + 1\nlet a0 = abs", (n, p) => `let a${n} = a${p} >> inc`],
    ["fn a0(x) = x", (n, p) => `fn a${n}(x) = if x < 0 then 0 else a${p}(x + 1)`],
  ])("5,000 definitions from %s", ([first, next]) => {
    const text = chain(first, 5000, next);
    expect(valueAt(text, 1)).toBe(5001);
    expect(codesOf(text)).toEqual([]);
  });
});
