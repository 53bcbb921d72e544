import { expect, test } from "vitest";
import { geometricWarnings } from "../../compiler/check/geometric/warnings.js";
import { seeded } from "../support/random.js";
import { check, codesOf, expectMarks } from "./support.js";

test("unreachable cases and branches, each reported at the outermost", () => {
  expectMarks(`
fn a(x) = cases { x <= 0 => 0, x > 0 => 1, x > 1 => 2, else => 3 }
                                           ^^^^^ unreachable
                                                       ^^^^^^^^^ unreachable
fn b(x, y) = if x < y then (if y <= x then (if x > 0 then 1 else 2) else 3) else 4
                                           ^^^^^^^^^^^^^^^^^^^^^^^^ unreachable
fn c(x) = if x < 0 then 0 else if x >= 0 then 1 else if x > 5 then 2 else 3
                                                        ^^^^^ unreachable
fn d(x) = if relu(x) < 0 then 1 else 0
                              ^ unreachable
fn e(x) = if 1 > 2 then x else 0
                        ^ unreachable`);
});

test("an arm that is one point, or an `else => undefined`, is no mistake", () => {
  expect(codesOf("fn f(x) = cases { x < 0 => 0, x > 0 => 1, x <= 0 => 2 }")).toEqual([]);
  expect(codesOf("fn f(x) = cases { x < 0 => 0, else => undefined }")).toEqual([]);
  expect(codesOf("fn f(x) = cases { x < 0 => 0, x >= 0 => 1, else => undefined }")).toEqual([]);
  expect(codesOf("fn f(x) = if x > 0 then cases { x > 0 => 1 } else 0")).toEqual([]);
});

test("choices in an assertion are judged on its sets", () => {
  expect(codesOf("assert forall x in box(0, 1): (if x < 0 then 1 else 0) == 0")).toEqual(["unreachable"]);
  expect(codesOf("assert cases { 1 > 2 => 1 } == 1")).toEqual(["uncovered-input", "unreachable"]);
});

test("a function is judged on all its inputs, not on those that a caller gives it", () => {
  expect(codesOf("fn f(x) = if x < 0 then 0 else 1\nfn g(x) = f(abs(x))")).toEqual([]);
});

test.for([
  ["fn f(x) = cases { x < 0.25 => 0, x > 0.25 => 1 }", "x = 0.25"],
  ["fn f(x) = cases { x <= 1 => 0, x >= 1.001 => 1 }", "x = 1.0005"],
  ["fn f(p[2], u) = cases { p != [1, 2] => 0, u != 3 => 1 }", "p = [1, 2], u = 3"],
  ["fn s(a)(x) = cases { x != a => 0 }\nlet f = s(7) >> s(8)", "x = 7"],
])("an uncovered input comes with an example: %s", ([text, example]) => {
  expect(geometricWarnings(check(text))).toMatchObject([
    { code: "uncovered-input", message: expect.stringContaining(`matches ${example},`) },
  ]);
});

test("an arm of a schema must be unreachable in every instance", () => {
  const schema = "fn s(a)(x) = cases { x <= 0 => 0, x <= a => 1, else => 2 }\n";
  expect(codesOf(`${schema}let f = s(-1)`)).toEqual(["unreachable"]);
  expect(codesOf(`${schema}let f = s(-1) >> s(1)`)).toEqual([]);
  expect(codesOf(schema)).toEqual([]);
});

test("empty sets", () => {
  expectMarks(`
let a = box([0, 1], [1, 0])
        ^^^^^^^^^^^^^^^^^^^ empty-set
let b = a & box([0, 0], [1, 1])
let c = poly!([[1, 1]] < [-1]) & box([0, 0], [inf, inf])
        ^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^ empty-set
let point = poly!([[1, 1]] < [0]) & box([0, 0], [inf, inf])
let d = ball(0, -1)
        ^^^^^^^^^^^ empty-set
let e = poly!([[0, 0]] < [-1])
        ^^^^^^^^^^^^^^^^^^^^^^ empty-set
let f = relu on box(0, 1) on box(2, 3)
                             ^^^^^^^^^ empty-set
assert forall x in box(1, 0): x > 5
                   ^^^^^^^^^ vacuous-assertion
assert forall x in b: x > 5
                   ^ vacuous-assertion`);
});

function network(width, layers) {
  const random = seeded(1);
  const matrix = () =>
    JSON.stringify(
      Array.from({ length: width }, () => Array.from({ length: width }, () => random.between(-1, 1))),
    );
  return `let net = ${Array.from({ length: layers }, () => `aff!(${matrix()} + 0.1) >> relu`).join(" >> ")}\n`;
}

test("a search that cannot finish says nothing, and leaves room for the others", () => {
  const spec = check(`${network(30, 5)}
    fn hard(x[30]) = if net(x)[0] < 0 then 1 else 0
    fn easy(x) = if abs(x) < 0 then 1 else 0`);
  expect(geometricWarnings(spec)).toMatchObject([{ code: "unreachable", line: 4 }]);
  expect(geometricWarnings(spec, 0)).toEqual([]);
});

test("a large network that no condition reads does not stand in the way", () => {
  const text = "fn f(x[30]) = { let y = net(x); cases { x[0] < 1 => net(y), x[0] < 0 => y, else => x } }";
  expect(codesOf(network(30, 5) + text)).toEqual(["unreachable"]);
});
