import { describe, expect, test } from "vitest";
import { evaluateProgram } from "../../compiler/ir/evaluate.js";
import { computePlot } from "../../compiler/plot/compute.js";
import { isTerminal, terminalAt } from "../../compiler/tree/store.js";
import { preorder } from "../../compiler/tree/traverse.js";
import { seeded } from "../support/random.js";
import { awkwardSource, subjectOf } from "../support/subjects.js";

function shapesOf(source, options, limits) {
  const { program, inputs } = subjectOf(source);
  return computePlot(program, inputs, options, limits);
}

const interval = ({ from, to }) => `${from.closed ? "[" : "("}${from.x}, ${to.x}${to.closed ? "]" : ")"}`;
const jumps = ({ breaks }) => breaks.map(({ x, value, limits }) => [x, value?.y, limits]);
const edges = (corners) => corners.map((corner, i) => [corners.at(i - 1), corner]);
const area = ({ corners }) => edges(corners).reduce((sum, [[a, b], [c, d]]) => sum + a * d - b * c, 0) / 2;
const middle = (corners) =>
  [0, 1].map((axis) => corners.reduce((sum, corner) => sum + corner[axis], 0) / corners.length);

describe("graphs", () => {
  test("ends are open or closed as the source says", async () => {
    const source = "fn f(x) = cases { x == 0 => 2, x < 1 => x, x <= 2 => 3, x > 2.5 => 0 }";
    const graph = await shapesOf(source, { window: [[-1, 4]] });
    expect(graph.segments.map(interval)).toEqual(["[-1, 0)", "[0, 0]", "(0, 1)", "[1, 2]", "(2.5, 4]"]);
    expect(jumps(graph)).toEqual([
      [0, 2, [0]],
      [1, 3, [1]],
      [2, 3, []],
      [2.5, undefined, [0]],
    ]);
  });

  test("a hole is a break, and so is a jump at the window's edge", async () => {
    expect(jumps(await shapesOf("fn f(x) = if x != 1 then x else undefined"))).toEqual([[1, undefined, [1]]]);
    expect(jumps(await shapesOf("fn f(x) = if x <= 0 then 1 else 2", { window: [[0, 1]] }))).toEqual([
      [0, 1, [2]],
    ]);
  });

  test.each([1e-9, 1, 1e9])("kinks are not jumps, and a small jump is one, at scale %d", async (scale) => {
    const kinked = `${scale} * (abs(0.1 * x / ${scale} - 0.3) + relu(0.7 - x / ${scale} / 3) + abs(0.3 * (x / ${scale} + 0.1) - 0.03))`;
    const smooth = await shapesOf(`fn f(x) = ${kinked}`);
    expect([smooth.segments.length, smooth.breaks]).toEqual([4, []]);
    const broken = await shapesOf(`fn f(x) = ${kinked} + (if x < ${scale} then 0 else ${scale * 1e-8})`);
    expect(broken.breaks.map(({ x }) => x)).toEqual([scale]);
  });

  test("each point lies on one segment, which has the source's value", async () => {
    for (let seed = 0; seed < 60; seed++) {
      const random = seeded(seed);
      const { program, inputs } = subjectOf(awkwardSource(random, ["x"]));
      const { segments } = await computePlot(program, inputs, { window: [[-4, 4]] });
      for (let x = -4; x <= 4; x += 0.25) {
        const over = segments.filter(
          ({ from, to }) => (from.closed ? from.x <= x : from.x < x) && (to.closed ? x <= to.x : x < to.x),
        );
        const drawn = over.map(
          ({ from, to }) =>
            from.values[0] + ((x - from.x) / (to.x - from.x) || 0) * (to.values[0] - from.values[0]),
        );
        expect(drawn, `seed ${seed} at ${x}`).toEqual(
          Array.from(evaluateProgram(program, [x]) ?? [], (y) => expect.closeTo(y, 9)),
        );
      }
    }
  });
});

describe("maps", () => {
  test("a point and a line are kept and marked, but a closed edge is not marked", async () => {
    const source =
      "fn f(x, y) = cases { x == 0.25 and y == 0.5 => 3, x + y == 1 => 2, y == -1 => undefined, x >= 0 => 1, else => 0 }";
    const { regions, gaps, classes } = await shapesOf(source, { window: [[-2, 2]] });
    expect(classes).toEqual([0, 1, 2, 3]);
    const marked = regions.filter(({ mark }) => mark);
    expect(marked.filter(({ values }) => values[0] !== 2).map(({ mark }) => mark)).toEqual([[[0.25, 0.5]]]);
    const line = marked.filter(({ values }) => values[0] === 2).flatMap(({ mark }) => mark);
    expect(line).toEqual(
      expect.arrayContaining([
        [-1, 2],
        [2, -1],
      ]),
    );
    expect(gaps.flatMap(({ mark }) => mark ?? []).map(([, y]) => y)).toEqual([-1, -1, -1, -1]);
  });

  test("the thinnest slab keeps its width", async () => {
    const { regions } = await shapesOf("fn f(x, y) = if 0 < x < 1e-30 then 1 else 0", { window: [[-1, 1]] });
    const slab = regions.find(({ values }) => values[0] === 1);
    expect([area(slab), slab.mark.length]).toEqual([2e-30, 2]);
  });

  test("polygons tile the window, one for each terminal, with the source's values", async () => {
    for (let seed = 0; seed < 60; seed++) {
      const { program, inputs } = subjectOf(awkwardSource(seeded(seed), ["x", "y", "z"]));
      const window = [
        [-3, 3],
        [-2, 4],
      ];
      const { regions, gaps, tree } = await computePlot(program, inputs, {
        axes: ["z", 0],
        at: [0.5],
        window,
      });
      expect(regions).toHaveLength(preorder(tree).filter((node) => isTerminal(tree, node)).length);
      expect(
        [...regions, ...gaps].reduce((sum, patch) => sum + area(patch), 0),
        `seed ${seed}`,
      ).toBeCloseTo(36, 9);
      for (const patch of [...regions, ...gaps].filter((patch) => area(patch) > 1e-9)) {
        const [z, x] = middle(patch.corners);
        const mean = patch.values?.reduce((sum, value) => sum + value / patch.values.length, 0);
        expect(terminalAt(tree, [z, x])).toBe(patch.node ?? -1);
        expect(evaluateProgram(program, [x, 0.5, z])?.[0], `seed ${seed}`).toEqual(
          patch.values && expect.closeTo(mean, 9),
        );
      }
    }
  });

  test("several outputs are shown by the greatest, the least or one of them", async () => {
    const valueOnTheRight = async (show) => {
      const { regions } = await shapesOf("fn f(x, y) = [-x, 0.5 * x, x]", { show, window: [[1, 2]] });
      return regions.map(({ values }) => Math.max(...values));
    };
    expect(await Promise.all([undefined, "argmin", 1].map(valueOnTheRight))).toEqual([[2], [0], [1]]);
  });
});

describe("slices", () => {
  test("only the slice is compiled", async () => {
    const { regions } = await shapesOf(
      "fn f(x[40]) = sum(relu(x))",
      { axes: [3, "x[39]"], at: { "x[0]": 7 } },
      { maxRegions: 4 },
    );
    expect(regions.map(({ values }) => Math.min(...values))).toEqual([7, 7, 7, 7]);
  });

  test("by default, the free inputs of the domain vary and the others are in its middle", async () => {
    const { slice } = await shapesOf(
      "fn f(a, b, c, d) = a + d\nlet g = f on box([1, 0, 2, 4], [1, 5, 3, 8])",
    );
    expect(slice).toMatchObject({
      axes: [1, 2],
      at: [1, 2.5, 2.5, 6],
      window: [
        [0, 5],
        [2, 3],
      ],
    });
  });

  test.each([
    ["fn f(x) = clamp(x, 100, 101)", [[100, 101]]],
    ["fn f(x) = clamp(x, -3e-12, 5e-12)", [[-3e-12, 5e-12]]],
    [
      "fn f(x, y) = clamp(x, 1e9, 3e9) + clamp(y, 0, 1e-9)",
      [
        [1e9, 3e9],
        [0, 1e-9],
      ],
    ],
    [
      "fn f(x, y) = if x + y <= 33 and x > 10 and y > 20 then x else undefined",
      [
        [10, 13],
        [20, 23],
      ],
    ],
  ])("the window fits the breakpoints of %s", async (source, extents) => {
    const { window } = (await shapesOf(source)).slice;
    for (const [axis, [lo, hi]] of extents.entries()) {
      expect(window[axis][0] < lo && window[axis][1] > hi).toBe(true);
      expect(window[axis][1] - window[axis][0]).toBeLessThan(2 * (hi - lo));
    }
  });

  test.each([
    [{ axes: ["w"] }, 'there is no input "w"'],
    [{ axes: [0, "x"] }, "both axes are x"],
    [{ axes: [0, 1, 2] }, "one or two axes"],
    [{ at: [1, 2] }, "the slice is at 2 values"],
    [{ at: { x: 1 } }, "x is an axis"],
    [{ at: [9] }, "z = 9, but its domain is −1 to 1"],
    [{ at: [Number.NaN] }, "not a finite number"],
    [{ window: [0, 1] }, "a list of [lo, hi] pairs"],
    [{ window: [[2, 1]] }, "is empty"],
    [{ window: [[0, Infinity]] }, "cannot be drawn"],
    [{ show: 1 }, "there is no output 1"],
  ])("%j is refused", (options, message) =>
    expect(shapesOf("fn f(x, y, z) = x\nlet g = f on ball([0, 0, 0], 1)", options)).rejects.toThrow(message),
  );
});
