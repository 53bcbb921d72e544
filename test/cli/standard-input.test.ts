import { expect, test } from "vitest";
import { pwl, scratch } from "../support/command.js";

test("- reads source from standard input, with paths from the working directory", () => {
  const cwd = scratch({ "lib.pwl": "fn ramp(x) = relu(x)" });
  const input = 'import { ramp } from "./lib.pwl"\nfn f(x, y) = ramp(x) + ramp(y)';
  const { status, stdout } = pwl(["stats", "-", "--json"], { cwd, input });
  expect(status).toBe(0);
  expect(JSON.parse(stdout)).toMatchObject({ name: "f", regions: 4 });
});

test("check reports on standard input, and source cannot name it", () => {
  const { status, stdout } = pwl(["check", "-", "--json"], { cwd: scratch(), input: 'let f = load("-")' });
  expect(status).toBe(1);
  expect(JSON.parse(stdout)).toMatchObject([{ file: "-", message: expect.stringContaining("no such file") }]);
});
