import { beforeEach, expect, test } from "vitest";
import { smtChunks } from "../../compiler/emit/smt.js";
import { evaluateStore } from "../../compiler/tree/store.js";
import { seeded } from "../support/random.js";
import { compiled } from "../support/subjects.js";
import { needTool, runTool } from "../support/tools.js";
import { HOSTILE_NAMES, randomTree, staircase, storeOf, textOf } from "./trees.js";

beforeEach((context) => needTool(context, "z3"));

/** For each claim about `x` and `y`, whether z3 proves it. */
function proves(store, names, claims) {
  const checks = claims.map((claim) => `(push) (assert (not ${claim})) (check-sat) (pop)`);
  const input = `${textOf(smtChunks(store, names))}(declare-const x Real) (declare-const y Real)\n${checks.join("\n")}`;
  return runTool("z3", ["-in"], { input })
    .trim()
    .split("\n")
    .map((answer) => ({ unsat: true, sat: false })[answer]);
}

const provesOf = (source, claims) => {
  const subject = compiled(source);
  return proves(subject.store, subject, claims);
};

test("z3 proves the maximum norm, and refutes the sum norm", () => {
  const claims = [
    "(= (norm x y) (ite (> (abs x) (abs y)) (abs x) (abs y)))",
    "(norm_defined x y)",
    "(= (norm x y) (+ (abs x) (abs y)))",
  ];
  expect(provesOf("fn norm(a, b) = max(abs(a), abs(b))", claims)).toEqual([true, true, false]);
});

test("strict sides, single points and the domain are exact, for each output", () => {
  const claims = [
    "(= (f_defined x) (< x 1))",
    "(=> (< x 1) (and (= (f_0 x) (ite (= x 0) 5 x)) (= (f_1 x) (ite (= x 0) (- 1) (/ x 4)))))",
    "(= (f_defined x) (<= x 1))",
  ];
  expect(provesOf("fn f(t) = cases { t == 0 => [5, -1], t < 1 => [t, t / 4] }", claims)).toEqual([
    true,
    true,
    false,
  ]);
});

test("a constant is the exact value of its double", () => {
  const store = storeOf(1, 3, [
    {
      rows: [
        [0, 0.1],
        [0, -5e-324],
        [0, 2 ** 100],
      ],
    },
  ]);
  const claims = [
    "(= (f_0 x) 0.1000000000000000055511151231257827021181583404541015625)",
    "(= (f_0 x) 0.1)",
    `(= (* (f_1 x) ${2n ** 1074n}) (- 1))`,
    `(= (f_2 x) ${2n ** 100n})`,
  ];
  expect(proves(store, { name: "f", inputs: ["x"] }, claims)).toEqual([true, false, true, true]);
});

test("decisions of several rows take the tree's path", () => {
  const random = seeded(3);
  const store = randomTree(random, 3, () => random.integer(-2, 2));
  const real = (value) => (value < 0 ? `(- ${-value}.0)` : `${value}.0`);
  const claims = Array.from({ length: 60 }, () => {
    const point = [0, 1, 2].map(() => random.integer(-2, 2));
    const [value, at] = [evaluateStore(store, point), point.map(real).join(" ")];
    return value ? `(and (f_defined ${at}) (= (f_1 ${at}) ${real(value[1])}))` : `(not (f_defined ${at}))`;
  });
  expect(proves(store, { name: "f", inputs: [] }, claims)).toEqual(claims.map(() => true));
});

test("a deep tree and an empty one are read", () => {
  const names = { name: "f", inputs: ["x"] };
  expect(proves(staircase(300), names, ["(= (f 250.5) 251)"])).toEqual([true]);
  // z3's own time grows with the square of the depth, so a deeper one is only counted.
  expect(textOf(smtChunks(staircase(20_000), names)).match(/\(ite /g)).toHaveLength(40_000);
  expect(proves(storeOf(1, 1, []), names, ["(not (f_defined x))"])).toEqual([true]);
});

test.each([...HOSTILE_NAMES, "abs", "ite", "let", "_", "1", "pi", "e", "bvadd", "true"])(
  "the name %j is harmless",
  (name) => {
    const store = storeOf(2, 1, [{ rows: [[1, 0, 0]], children: [null, 1] }, { rows: [[1, 2, 0]] }]);
    const names = { name, inputs: [name, name] };
    const [, symbol] = /define-fun (\S+) .* Real\n/.exec(textOf(smtChunks(store, names)));
    const claims = [`(=> (<= x 0) (= (${symbol} x y) (+ x y y)))`, `(= (${symbol} x y) 0)`];
    expect(proves(store, names, claims)).toEqual([true, false]);
  },
);
