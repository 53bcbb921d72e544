import { expect, test } from "vitest";
import { loadFile } from "../../compiler/import/load.js";
import { AffFunc, AffTree, schema } from "../../compiler/index.js";
import { fileHost } from "../../compiler/node/files.js";
import { dataPath, needData } from "../support/data.js";
import { refusal } from "./support.js";

const VALUES = [-4, -3, -1, -0.5, 0, 0.5, 1, 3, 4];
const PAIRS = VALUES.flatMap((x) => VALUES.map((y) => [x, y]));
const clamp = (x, lo, hi) => Math.min(Math.max(x, lo), hi);

test.each([
  ["relu", [], 2, (x) => Math.max(x, 0)],
  ["leakyRelu", [-0.25], 2, (x) => (x > 0 ? x : -0.25 * x)],
  ["leakyRelu", [1e-21], 2, (x) => (x > 0 ? x : 1e-21 * x)],
  ["hardTanh", [], 3, (x) => clamp(x, -1, 1)],
  ["hardTanh", [-3, 1e21], 3, (x) => clamp(x, -3, 1e21)],
  ["hardSigmoid", [], 3, (x) => clamp(x / 6 + 0.5, 0, 1)],
  ["hardShrink", [0.5], 3, (x) => (Math.abs(x) > 0.5 ? x : 0)],
  ["threshold", [1, -7], 2, (x) => (x > 1 ? x : -7)],
])("%s(%j), whole and partial", (name, constants, pieces, scalar) => {
  const whole = schema[name](2, ...constants);
  const partial = schema[`partial${name[0].toUpperCase()}${name.slice(1)}`](2, 1, ...constants);
  expect([whole.numTerminals(), partial.numTerminals()]).toEqual([pieces ** 2, pieces]);
  const near = (values) => values.map((value) => expect.closeTo(value, 14));
  for (const [x, y] of PAIRS) {
    expect(whole.evaluate([x, y])).toEqual(near([scalar(x), scalar(y)]));
    expect(partial.evaluate([x, y])).toEqual(near([x, scalar(y)]));
  }
});

test.each([
  [() => schema.argmax(3), (x) => x.indexOf(Math.max(...x))],
  [() => schema.classCharacterization(3, 1), (x) => +(x[1] === Math.max(...x))],
  [() => schema.infNorm(3, -1, 3), (x) => +x.every((v) => v >= -1 && v <= 3)],
  [() => schema.infNorm(3, undefined, 0.5), (x) => +x.every((v) => v <= 0.5)],
  [() => schema.infNorm(3, 0), (x) => +x.every((v) => v >= 0)],
])("%s, with ties and boundaries", (make, expected) => {
  const tree = make();
  for (const [x, y] of PAIRS) expect(tree.evaluate([x, y, 0.5])).toEqual([expected([x, y, 0.5])]);
});

test.each([
  () => schema.relu(0),
  () => schema.relu("2"),
  () => schema.partialRelu(2, 2),
  () => schema.leakyRelu(2),
  () => schema.hardTanh(2, 1, -1),
  () => schema.classCharacterization(2, -1),
  () => schema.infNorm(2, NaN),
])("%s is refused", (misuse) => {
  expect(refusal(misuse).code).toMatch(/bad-argument|not-finite/);
});

test("a tree that would be too large is refused", () => {
  expect(refusal(() => schema.relu(50)).hint).toMatch(/partial/);
  expect(refusal(() => schema.argmax(50)).code).toBe("too-many-regions");
});

test.for([
  ["iris_4-5-5-3.npz", 318],
  ["ecoli.npz", 313],
  ["iris.npz", 12_590],
])("composing %s neuron by neuron gives its %i regions", ([file, regions], context) => {
  needData(context);
  const { program } = loadFile(fileHost, dataPath("affinitree", file));
  const tree = new AffTree(program.inDim);
  for (const step of program.steps) {
    if (step.op === "dense") {
      const rows = Array.from(step.bias, (_, i) =>
        step.weights.subarray(i * step.from.width, (i + 1) * step.from.width),
      );
      tree.applyFunc(new AffFunc(rows, step.bias));
    } else if (step.op === "piecewise") {
      for (let row = 0; row < step.to.width; row++)
        tree.compose(schema.partialRelu(step.to.width, row), true);
    }
  }
  expect(tree.numTerminals()).toBe(regions);
});
