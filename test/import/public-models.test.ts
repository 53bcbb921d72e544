import { readdirSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { evaluateProgram } from "../../compiler/ir/evaluate.js";
import { dataPath, needData } from "../support/data.js";
import { seeded } from "../support/random.js";
import { expectClose, load, readJson } from "./support.js";

const filesIn = (folder, ending) =>
  readdirSync(dataPath(folder))
    .filter((file) => file.endsWith(ending))
    .map((file) => dataPath(folder, file));

/** The .nnet format as its description reads, step by step. */
function evaluateNnet(file, point, isRaw) {
  const lines = readFileSync(file, "utf8").split("\n");
  const rows = lines
    .filter((line) => !line.startsWith("//"))
    .map((line) => line.match(/[^\s,]+/g)?.map(Number));
  const [[layers], sizes, , least, greatest, means, ranges] = rows.splice(0, 7);
  const scales = !isRaw && ranges.length > 1;
  let x = scales
    ? point.map((v, i) => (Math.min(greatest[i], Math.max(least[i], v)) - means[i]) / ranges[i])
    : point;
  for (let layer = 1; layer <= layers; layer++) {
    const [weights, biases] = [rows.splice(0, sizes[layer]), rows.splice(0, sizes[layer])];
    x = weights.map((row, i) => row.reduce((sum, weight, j) => sum + weight * x[j], biases[i][0]));
    if (layer < layers) x = x.map((v) => Math.max(v, 0));
  }
  return scales ? x.map((v) => v * ranges.at(-1) + means.at(-1)) : x;
}

test("real ONNX exports load, and match ONNX Runtime", (context) => {
  needData(context);
  for (const file of filesIn("models", ".onnx")) expect(load(file).kind).toBe("function");
  for (const [file, { points, values }] of Object.entries(readJson(dataPath("models", "values.json")))) {
    const { program } = load(dataPath("models", file));
    for (const [i, point] of points.entries()) expectClose(evaluateProgram(program, point), values[i], 1e-5);
  }
});

test("real .nnet files match a plain evaluator, inside their bounds and beyond", (context) => {
  needData(context);
  const random = seeded(5);
  const files = filesIn("models", ".nnet");
  expect(files).not.toEqual([]);
  for (const file of files) {
    for (const key of [undefined, "raw"]) {
      const { program } = load(file, key);
      for (let i = 0; i < 20; i++) {
        const point = Array.from(
          { length: program.inDim },
          () => random.between(-1, 1) * 10 ** random.integer(0, 5),
        );
        expectClose(evaluateProgram(program, point), evaluateNnet(file, point, key === "raw"), 1e-9);
      }
    }
  }
});

test("ACAS Xu and affinitree's networks are plain chains", (context) => {
  needData(context);
  for (const file of [...filesIn("acasxu", ".onnx"), ...filesIn("affinitree", ".npz")]) {
    const { program, summary } = load(file);
    expect(program.steps.map(({ op }) => op).join(" ")).toMatch(/^(dense piecewise )+dense return$/);
    expect(summary.join()).not.toContain("note:");
  }
});
