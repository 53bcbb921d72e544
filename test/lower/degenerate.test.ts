import { expect, test } from "vitest";
import { evaluateProgram } from "../../compiler/ir/evaluate.js";
import { buildTreeSync, measureTree } from "../../compiler/lower/lower.js";
import { evaluateStore } from "../../compiler/tree/store.js";
import { seeded } from "../support/random.js";
import { exactRegionCount, programOf, randomNetwork, rescaled } from "./networks.js";

function* networks(first, count, options) {
  for (let seed = first; seed < first + count; seed++) {
    const random = seeded(seed);
    yield { seed, random, network: { ...randomNetwork(random, options), argmax: seed % 2 === 1 } };
  }
}

const regionsOf = async (network) => (await measureTree(programOf(network))).regions;

test("degenerate integer networks have as many regions as in exact arithmetic", async () => {
  for (const { seed, network } of networks(0, 400)) {
    expect(await regionsOf(network), `seed ${seed}`).toBe(exactRegionCount(network));
  }
});

test("scaling the inputs or the weights keeps the regions", async () => {
  for (const { seed, random, network } of networks(700, 500, { size: 7 })) {
    const all = (unit) => Array(network.inputs).fill(unit);
    const mixed = all(1).map(() => random.pick([1e-9, 0.7, 1, 1e9]));
    const regions = await regionsOf(network);
    const scalings = [
      [all(1e-9), 1],
      [all(1e9), 1],
      [all(1), 1e-9],
      [all(1), 1e9],
      [all(0.3), 0.1],
      [mixed, 1],
    ];
    for (const [units, gain] of scalings) {
      expect(await regionsOf(rescaled(network, units, gain)), `seed ${seed}, ${units}, ${gain}`).toBe(
        regions,
      );
    }
  }
});

test("the tree equals direct evaluation on a grid that hits the boundaries", () => {
  for (const { seed, random, network } of networks(5000, 300)) {
    const program = programOf(network);
    const tree = buildTreeSync(program);
    const points = Array.from({ length: 100 }, () => network.box.lo.map(() => random.integer(-4, 4) / 2));
    const valuesBy = (evaluate) =>
      points.map((x) =>
        evaluate(x)
          ?.map((value) => value + 0)
          .join(),
      );
    expect(
      valuesBy((x) => evaluateStore(tree, x)),
      `seed ${seed}`,
    ).toEqual(valuesBy((x) => evaluateProgram(program, x)));
  }
});

test("a first layer with fewer neurons than inputs has its exact count over all inputs", async () => {
  for (const { seed, network } of networks(3000, 100, { inputs: 5, size: 4 })) {
    const whole = { ...network, box: { lo: Array(5).fill(-Infinity), hi: Array(5).fill(Infinity) } };
    expect(await regionsOf(whole), `seed ${seed}`).toBe(exactRegionCount(whole));
  }
});

test("a huge box keeps the small regions of the whole space", async () => {
  for (const { seed, network } of networks(200, 900, { size: 6 })) {
    const within = (bound) => {
      const box = { lo: Array(network.inputs).fill(-bound), hi: Array(network.inputs).fill(bound) };
      return regionsOf({ ...network, box });
    };
    expect(await within(1e30), `seed ${seed}`).toBe(await within(Infinity));
  }
});

test("rows that are parallel do not meet, even as the small remainder of large terms", async () => {
  for (let seed = 0; seed < 50; seed++) {
    const random = seeded(seed);
    const real = () => random.between(0.5, 2);
    const [p, q, remainder] = [real(), real(), 10 ** -random.integer(4, 7)];
    const network = {
      inputs: 3,
      layers: [
        [[real(), real(), real(), 0]],
        [
          [p, 0],
          [q, 0],
        ],
        [
          [q + remainder, -p, -1],
          [1, 0, -2],
        ],
      ],
      box: { lo: Array(3).fill(-Infinity), hi: Array(3).fill(Infinity) },
    };
    expect(await regionsOf(network), `seed ${seed}`).toBe(exactRegionCount(network));
  }
});
