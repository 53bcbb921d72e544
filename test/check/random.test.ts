import { expect, test } from "vitest";
import { isFeasible, sideOf } from "../support/exact.js";
import { terminalPaths } from "../support/paths.js";
import { seeded } from "../support/random.js";
import { randomProgram } from "./random-programs.js";
import { compile } from "./support.js";

const PROGRAMS = Number(process.env.PWL_RANDOM_PROGRAMS ?? 300);

/** Whole numbers and halves, which is where small integer coefficients put the boundaries. */
const AXES = {
  1: Array.from({ length: 49 }, (_, i) => (i - 24) / 4),
  2: [-3, -2, -1, -0.5, 0, 0.5, 1, 1.5, 2, 3],
  3: [-2, -1, 0, 1, 2],
};

function grid(dim) {
  let points = [[]];
  for (let axis = 0; axis < dim; axis++)
    points = points.flatMap((point) => AXES[dim].map((x) => [...point, x]));
  return points;
}

function agrees(actual, expected) {
  if (!actual || !expected) return actual === expected;
  return (
    actual.length === expected.length && expected.every((value, i) => Math.abs(actual[i] - value) <= 1e-9)
  );
}

function* programs(divisors) {
  for (let seed = 1; seed <= PROGRAMS; seed++) {
    const source = randomProgram(seeded(seed), divisors);
    yield { ...source, seed, fn: compile(source.text) };
  }
}

function differences({ text, seed, inDim, valueAt, fn }, way) {
  const point = grid(inDim).find((each) => !agrees(fn[way](each), valueAt(each)));
  return point ? [`seed ${seed}, ${way} at ${point}: ${fn[way](point)} for ${valueAt(point)}\n${text}`] : [];
}

test("random programs have their exact values, and trees with no empty region", () => {
  const faults = [];
  let regions = 0;
  for (const program of programs([2, -2, 4])) {
    faults.push(...differences(program, "direct"), ...differences(program, "throughTree"));
    for (const { path } of terminalPaths(program.fn.tree)) {
      regions++;
      if (isFeasible(path.map(({ row, holds }) => sideOf(row, holds)))) continue;
      faults.push(`seed ${program.seed} has an empty region\n${program.text}`);
      break;
    }
  }
  expect(faults).toEqual([]);
  expect(regions).toBeGreaterThan(4 * PROGRAMS);
}, 600_000);

test("dividing by numbers with no exact reciprocal moves no boundary", () => {
  const faults = [];
  for (const program of programs([3, -7, 10, 49])) {
    faults.push(...differences(program, "direct"), ...differences(program, "throughTree"));
  }
  expect(faults).toEqual([]);
}, 600_000);
