import { expect, test } from "vitest";
import { isExactlyFeasible } from "../../compiler/geometry/exact-feasibility.js";
import { evaluateProgram } from "../../compiler/ir/evaluate.js";
import { buildTreeSync } from "../../compiler/lower/lower.js";
import { evaluateStore } from "../../compiler/tree/store.js";
import { isFeasible } from "../support/exact.js";
import { seeded } from "../support/random.js";
import { programOf } from "./networks.js";

/** Weight decay leaves weights like these. Their boundaries meet at almost no angle, very far out. */
function decayedNetwork(random) {
  const inputs = random.integer(2, 4);
  const weight = () =>
    Math.fround(random.between(-1, 1) * (random.next() < 0.25 ? 10 ** -random.integer(4, 18) : 1));
  let width = inputs;
  const layers = [0, 1, 2].map(() => {
    const rows = Array.from({ length: random.integer(2, 9) }, () => [
      ...Array.from({ length: width }, weight),
      Math.fround(random.between(-1, 1)),
    ]);
    width = rows.length;
    return rows;
  });
  return { inputs, layers, box: { lo: Array(inputs).fill(-Infinity), hi: Array(inputs).fill(Infinity) } };
}

test("networks with weights near zero compile over all inputs, and keep their values", () => {
  for (let seed = 0; seed < 60; seed++) {
    const random = seeded(seed);
    const program = programOf(decayedNetwork(random));
    const tree = buildTreeSync(program, { maxRegions: 20_000 });
    let worst = 0;
    for (let sample = 0; sample < 500; sample++) {
      const scale = 10 ** random.integer(-1, 6);
      const x = Array.from({ length: program.inDim }, () => scale * random.between(-1, 1));
      const expected = evaluateProgram(program, x);
      const errors = evaluateStore(tree, x).map((value, i) => Math.abs(value - expected[i]));
      worst = Math.max(worst, Math.max(...errors) / Math.max(1, scale));
    }
    expect(worst, `seed ${seed}`).toBeLessThan(1e-12);
  }
});

test("the engine's exact solver agrees with the one in rationals", () => {
  const outcomes = new Set();
  for (let seed = 0; seed < 1500; seed++) {
    const random = seeded(seed);
    const dim = random.integer(1, 4);
    const inequalities = Array.from({ length: random.integer(1, 8) }, () => ({
      row: Array.from({ length: dim + 1 }, () => random.pick([-3, -1, -0.1, 0, 0, 0.3, 1, 2, 1e-20])),
      strict: random.next() < 0.5,
    }));
    const expected = isFeasible(
      inequalities.map(({ row, strict }) => ({
        row: row.map((entry, j) => (j < dim ? -entry : entry)),
        strict,
      })),
    );
    expect(isExactlyFeasible(inequalities, dim), `seed ${seed}`).toBe(expected);
    outcomes.add(expected);
  }
  expect(outcomes.size).toBe(2);
});
