import { Matrix } from "ml-matrix";
import { describe, expect, test } from "vitest";
import { AffFunc, compile, PolyRepr, Polytope } from "../../compiler/index.js";
import { isFeasible, sideOf } from "../support/exact.js";
import { seeded } from "../support/random.js";
import { aff, refusal, times } from "./support.js";

describe("AffFunc", () => {
  test.each([
    [AffFunc.identity(2), [3, 4]],
    [AffFunc.zeros(2), [0, 0]],
    [AffFunc.constant(2, 7), [7]],
    [AffFunc.unit(2, 1), [4]],
    [AffFunc.zeroIdx(2, 1), [3, 0]],
    [AffFunc.sum(2), [7]],
    [AffFunc.subtraction(2, 0, 1), [-1]],
    [
      AffFunc.rotation([
        [0, -1],
        [1, 0],
      ]),
      [-4, 3],
    ],
    [AffFunc.uniformScaling(2, 2), [6, 8]],
    [AffFunc.scaling([2, 3]), [6, 12]],
    [AffFunc.translation([1, -1]), [4, 3]],
    [AffFunc.slice([NaN, 9]), [3, 9]],
    [aff([1, 2], 3), [14]],
    [
      AffFunc.fromMats(
        new Matrix([
          [1, 2],
          [3, 4],
        ]),
        Matrix.columnVector([1, 0]),
      ),
      [12, 25],
    ],
    [
      AffFunc.sum(2).compose(
        aff(
          [
            [2, 0],
            [1, 1],
          ],
          [1, 2],
        ),
      ),
      [16],
    ],
    [AffFunc.sum(2).stack(AffFunc.identity(2)), [7, 3, 4]],
    [
      AffFunc.sum(2)
        .add(aff([1, 0], 1))
        .negate(),
      [-11],
    ],
    [AffFunc.identity(2).row(1), [4]],
  ])("%s at (3, 4)", (func, value) => {
    expect(func.apply([3, 4])).toEqual(value);
  });

  test("applyTranspose undoes a rigid motion", () => {
    const motion = aff(
      [
        [0, -1],
        [1, 0],
      ],
      [5, 6],
    );
    expect(motion.applyTranspose(motion.apply([3, 4]))).toEqual([3, 4]);
  });

  test("it shares nothing with its arguments or results", () => {
    const matrix = [[1, 2]];
    const func = aff(matrix, [3]);
    matrix[0][0] = 9;
    func.matrix.set(0, 1, 9);
    func.bias[0] = 9;
    expect([func.matrix.to2DArray(), func.bias, func.inDim(), func.outDim()]).toEqual([[[1, 2]], [3], 2, 1]);
  });
});

test("functions and polytopes print as source", async () => {
  const tree = await compile(`let f = ${aff([[0.1, -2e-9]], 3)} on ${new Polytope([1, 1], 1)}`);
  expect([tree.evaluate([1, 0]), tree.evaluate([1, 1])]).toEqual([[3.1], undefined]);
});

describe("Polytope", () => {
  const triangle = new Polytope(
    [
      [-1, 0],
      [0, -1],
      [3, 4],
    ],
    [0, 0, 12],
  );

  test.each([
    [PolyRepr.MatrixLeqBias, (y, b) => y <= b],
    [PolyRepr.MatrixBiasLeqZero, (y, b) => y + b <= 0],
    [PolyRepr.MatrixGeqBias, (y, b) => y >= b],
    [PolyRepr.MatrixBiasGeqZero, (y, b) => y + b >= 0],
  ])("the form %s", (form, holds) => {
    const set = new Polytope([[2]], [4], form);
    for (const x of [-3, -2, 0, 2, 3]) expect(set.contains([x])).toBe(holds(2 * x, 4));
    expect(set.convertTo(form)).toEqual(aff([[2]], [4]));
  });

  test("points and distances", () => {
    expect(
      [
        [4, 0],
        [4, 1e-12],
      ].map((x) => triangle.contains(x)),
    ).toEqual([true, false]);
    expect(triangle.contains([4, 1e-12], 1e-9)).toBe(true);
    expect([triangle.distance([1, 6]), triangle.distanceRaw([1, 6])]).toEqual([
      [1, 6, -3],
      [1, 6, -15],
    ]);
    expect(new Polytope([[0], [0], [0]], [1, 0, -1]).distance([5])).toEqual([Infinity, Infinity, -Infinity]);
  });

  test("constructors and transforms", () => {
    expect(
      String(
        Polytope.hyperrectangle([
          [1, 2],
          [-Infinity, 3],
        ]),
      ),
    ).toBe("poly!([[1, 0], [0, 1], [-1, 0]] <= [2, 3, -1])");
    expect(String(Polytope.fromNormal([[1, 0]], [[2, 5]]))).toBe("poly!([[-1, 0]] <= [-2])");
    expect(triangle.translate([1, 2]).bias).toEqual([-1, -2, 23]);
    expect(String(triangle.row(2).preimage(aff([[1], [1]], [0, 1])))).toBe("poly!([[7]] <= [8])");
    expect(String(triangle.row(2).normalize())).toBe("poly!([[0.6, 0.8]] <= [2.4])");
    expect(triangle.intersection(Polytope.hypercube(2, 1)).nConstraints()).toBe(7);
    expect(Polytope.intersectionN(2, []).translate([1, 1]).contains([9, 9])).toBe(true);
  });

  test("linear programs", () => {
    expect(triangle.maximize([1, 1])).toEqual({ status: "optimal", value: 4, point: [4, 0] });
    expect(triangle.minimize([1, 1])).toEqual({ status: "optimal", value: 0, point: [0, 0] });
    expect(Polytope.empty(2).minimize([1, 1])).toEqual({ status: "infeasible" });
    const { status, ray } = triangle.row(0).minimize([-1, 0]);
    expect([status, ray[0] > 0]).toEqual(["unbounded", true]);
  });

  test.each([1e-9, 1, 1e9])("the Chebyshev centre of a triangle of size %s", (size) => {
    const { center, radius } = triangle.preimage(AffFunc.uniformScaling(2, 1 / size)).chebyshevCenter();
    for (const length of [...center, radius]) expect(length / size).toBeCloseTo(1, 12);
  });

  test("the Chebyshev centre of flat, unbounded and empty sets", () => {
    expect(Polytope.hyperrectangle([[2, 2]]).chebyshevCenter()).toEqual({ center: [2], radius: 0 });
    expect(
      Polytope.hyperrectangle([
        [0, 2],
        [-Infinity, Infinity],
      ]).chebyshevCenter().radius,
    ).toBe(1);
    const { center, radius } = triangle.row(2).chebyshevCenter();
    expect([radius, triangle.row(2).distance(center)[0] > 0]).toEqual([Infinity, true]);
    expect(Polytope.unrestricted(1).chebyshevCenter().radius).toBe(Infinity);
    expect(Polytope.hyperrectangle([[1, 0]]).chebyshevCenter()).toBeUndefined();
  });

  test("emptiness, optima and redundant rows agree with exact arithmetic", () => {
    const reaches = (rows, beyond) =>
      isFeasible([...rows.map((row) => sideOf(row, true)), sideOf(beyond, false)]);
    for (let seed = 0; seed < 200; seed++) {
      const random = seeded(seed);
      const dim = random.integer(1, 3);
      const vector = () => times(dim, () => random.integer(-2, 2));
      const rows = times(random.integer(1, 9), () => [...vector(), random.integer(-1, 3)]);
      const set = new Polytope(
        rows.map((row) => row.slice(0, dim)),
        rows.map((row) => row[dim]),
      );
      expect(set.isEmpty()).toBe(!isFeasible(rows.map((row) => sideOf(row, true))));
      if (set.isEmpty()) continue;

      const lean = set.removeRedundantRows();
      const kept = lean.matrix.to2DArray().map((row, i) => [...row, lean.bias[i]]);
      for (const row of rows) expect(reaches(kept, row)).toBe(false);
      for (const [i, row] of kept.entries()) expect(reaches(kept.toSpliced(i, 1), row)).toBe(true);

      const objective = vector();
      const { value = 1e6, status } = set.maximize(objective);
      expect(reaches(rows, [...objective, value - 1e-9])).toBe(true);
      expect(reaches(rows, [...objective, value + 1e-9])).toBe(status === "unbounded");
    }
  });
});

test.each([
  ["row 1 of the matrix has 1 component, but must have 2", () => aff([[1, 2], [3]])],
  ["the bias has 2 components, but must have 1", () => aff([[1, 2]], [1, 2])],
  ["component 1 of row 0 of the matrix must be a finite number, not NaN", () => aff([[1, NaN]])],
  ['component 0 of the bias must be a finite number, not "1"', () => aff([[1]], ["1"])],
  ["the matrix is empty", () => aff([])],
  ["the bias must be a list, not null", () => new Polytope([[1]])],
  [
    "the first function gives 1 output, but the second takes 2 inputs",
    () => AffFunc.sum(2).compose(AffFunc.sum(2)),
  ],
  ["the function takes 3 inputs, but must take 2", () => AffFunc.sum(2).stack(AffFunc.sum(3))],
  ["the index must be a whole number from 0 to 1, not 2", () => AffFunc.unit(2, 2)],
  ["the polytope has 3 dimensions, but must have 2", () => Polytope.empty(2).intersection(Polytope.empty(3))],
  ['"<" is not a form', () => Polytope.empty(2).convertTo("<")],
])("misuse: %s", (message, misuse) => {
  expect(refusal(misuse).message).toBe(message);
});
