import { expect, test } from "vitest";
import { check, compile, plot } from "../../compiler/index.js";

test.each([
  ["fn f(x) = x * x", /product with itself.*interp/],
  ["let u = relu on box(0, 1) fn g(v[2]) = u(v)", /fn each\(x\) = f\(x\)/],
  ["let u = relu on box(0, 1) let g = identity(2) >> u", /fn each\(x\) = f\(x\)/],
  ['import { a } from "./shapes"', /"\.\/shapes\.pwl"/],
])("%s is told what to write", (source, advice) => {
  expect(check(source).map(({ message, hint }) => `${message}; ${hint}`)).toEqual([
    expect.stringMatching(advice),
  ]);
});

test("a schema that is asked for as a function is called a schema", async () => {
  const schema = "fn scale(a)(x) = a * x";
  await expect(compile(schema)).rejects.toThrow(/`scale` .* is a schema/);
  await expect(compile(`${schema} let f = relu`, { name: "scale" })).rejects.toThrow(/is a schema/);
});

test("a slice with every input on an axis is told to name fewer", async () => {
  await expect(plot("fn f(x, y) = x + y", { at: [1] })).rejects.toMatchObject({
    hint: expect.stringContaining("fewer axes"),
  });
});
