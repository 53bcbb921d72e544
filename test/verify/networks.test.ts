import { expect, test } from "vitest";
import { specOfSource } from "../../compiler/api/source.js";
import { range, verify } from "../../compiler/api/verify-source.js";
import { evaluateProgram } from "../../compiler/ir/evaluate.js";
import { seeded } from "../support/random.js";
import { extremesByEnumeration, randomNetwork } from "./networks.js";
import { verdictsOf, withoutShortcuts } from "./support.js";

const ACTIVATIONS = [
  ...["relu", "relu", "relu", "abs", "leaky_relu(0.1)", "hard_tanh", "hard_shrink(0.5)"],
  ...["threshold(0.2, -0.3)", "interp([-1, 0, 1], [0, 1, -0.5])", "own"],
];
const HEADS = [
  ...["y[0]", "max(y)", "min(y)", "y[0] + 0.3 * argmax(y)"],
  "if y[0] > y[1] and y[1] > 0 or y[2] < -0.2 then y[2] else y[1]",
];
const SHAPES = [
  [1, 12, 12, 3],
  [2, 10, 10, 3],
  [3, 6, 6, 3],
  [12, 3, 3, 3],
];

const ball = (center, radius) => `ball(${JSON.stringify(center)}, ${radius})`;

test.for(Array.from({ length: 40 }, (_, seed) => seed + 1))(
  "bounds and extremes are tight to the whole tree's, on network %i",
  async (seed) => {
    const random = seeded(seed);
    const [shape, scale] = [random.pick(SHAPES), random.pick([1, 1e-6, 1e8])];
    const source = `
      fn own(z) = if z > 0.1 then z else -0.5 * z
      fn head(y[3]) = ${scale} * (${random.pick(HEADS)})
      let inputs = ${ball(new Array(shape[0]).fill(0), 1)}
      let f = ${randomNetwork(random, shape, () => random.pick(ACTIVATIONS))} >> head on inputs\n`;
    const { min, max } = extremesByEnumeration(specOfSource(source, {}).main.program());
    const room = 1e-7 * scale;
    const claims = [`< ${max + room}`, `< ${max - room}`, `> ${min - room}`, `> ${min + room}`];
    if (seed % 4 > 0) withoutShortcuts();
    const assertions = claims.map((claim) => `assert forall x in inputs: f(x) ${claim}`).join("\n");
    expect(await verdictsOf(source + assertions)).toEqual(["holds", "violated", "holds", "violated"]);
    const [found] = await range(source);
    expect(found.min.value / scale).toBeCloseTo(min / scale, 10);
    expect(found.max.value / scale).toBeCloseTo(max / scale, 10);
  },
);

test.for([
  [[16, 24, 24, 5], 0.03],
  [[100, 32, 32, 10], 0.01],
  [[784, 32, 32, 10], 0.002],
])("robustness of a %j network takes few cells", async ([shape, radius]) => {
  const random = seeded(7);
  const source = `let net = ${randomNetwork(random, shape)}\n`;
  const net = specOfSource(source, {}).main.program();
  const center = Array.from({ length: shape[0] }, () => random.integer(-9, 9) / 10);
  const classOf = (input) => {
    const scores = evaluateProgram(net, input);
    return scores.indexOf(Math.max(...scores));
  };
  const claim = (size) => `assert forall x in ${ball(center, size)}: argmax(net(x)) == ${classOf(center)}\n`;
  const [near, far] = await verify(source + claim(radius) + claim(1), { maxRegions: 500 });
  expect([near.verdict, far.verdict]).toEqual(["holds", "violated"]);
  expect(classOf(far.counterexample.input)).not.toBe(classOf(center));
  expect(far.counterexample.input.every((x, j) => center[j] - 1 <= x && x <= center[j] + 1)).toBe(true);
});

test("a clamp bounds a network that is far too large to walk", async () => {
  const source = `let net = ${randomNetwork(seeded(1), [20, 40, 40, 40, 2])}
    assert forall x in ${ball(new Array(20).fill(0), 10)}: abs(clamp(net(x), -0.5, 0.5)) <= 0.5`;
  expect(await verdictsOf(source, { maxRegions: 10 })).toEqual(["holds"]);
});

test("networks are equivalent up to one bias", async () => {
  const net = randomNetwork(seeded(2), [3, 10, 10, 2]);
  const claim = (other) => `assert forall x in ${ball([0, 0, 0], 1)}: f(x) == (${other})(x)\n`;
  const shifted = `${net} >> linear([[1, 0], [0, 1]], [0, 1e-7])`;
  expect(await verdictsOf(`let f = ${net}\n${claim(net)}${claim(shifted)}`)).toEqual(["holds", "violated"]);
});
