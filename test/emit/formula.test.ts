import { expect, test } from "vitest";
import { formatAffine, formatInequality, formatNumber } from "../../compiler/emit/formula.js";

test.each([
  [-0, "0"],
  [-2.5, "−2.5"],
  [0.1 + 0.2, "0.3"],
  [1.0000001234, "1.000"],
  [1 / 3, "0.3333"],
  [1234567, "1234567"],
  [12345.678912, "12345.7"],
  [1e-9, "1e-9"],
  [Math.PI * 1e12, "3.142e12"],
])("%d reads as %s", (value, text) => expect(formatNumber(value)).toBe(text));

test("17 digits read back to the same double", () => {
  for (const value of [0.1 + 0.2, 1 / 3, 1e-300 / 3, 123456.789e3 / 7, 12345.678912345]) {
    expect(Number(formatNumber(value, 17))).toBe(value);
  }
});

test("zero terms and factors of one are left out", () => {
  const names = ["x", "θ", "z"];
  expect(formatAffine([2, -1, 0, -0.5], names)).toBe("2·x − θ − 0.5");
  expect(formatAffine([0, 0, 0, 0], names)).toBe("0");
  expect(formatAffine([0, -1, 0], [])).toBe("−x[1]");
  expect(formatInequality([1, 1, 0], ["x", "y"])).toBe("x + y ≤ 0");
  expect(formatInequality([0, 0, -1], ["x", "y"])).toBe("0 ≤ −1");
});

test("each side of a row reads the right way round", () => {
  const sides = (row) => [true, false].map((holds) => formatInequality(row, ["x"], holds));
  expect(sides([3, 1])).toEqual(["3·x ≤ 1", "3·x > 1"]);
  expect(sides([-1, 1])).toEqual(["x ≥ −1", "x < −1"]);
});

test("a long sum keeps its largest terms", () => {
  expect(formatAffine([1, 9, 2, -8, 3, 4], [..."abcde"], { terms: 2 })).toBe(
    "9·b − 8·d + (3 more terms) + 4",
  );
});
