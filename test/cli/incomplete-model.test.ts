import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { pwl, scratch } from "../support/command.js";

test("a module that the exporter dropped gets a warning beside the result", () => {
  const cwd = scratch({
    "gap.npz": readFileSync("test/fixtures/arrays/network_with_gap.npz"),
    "whole.npz": readFileSync("examples/iris.npz"),
    "net.pwl": 'let net = load("gap.npz")',
  });
  for (const [file, place] of [
    ["gap.npz", "gap.npz"],
    ["net.pwl", "net.pwl:1:16"],
  ]) {
    const { status, stdout, stderr } = pwl(["stats", file, "--json"], { cwd });
    expect([status, JSON.parse(stdout).inDim]).toEqual([0, 2]);
    expect(stderr).toContain(`warning: ${place}: the exporter left 1 module`);
  }
  expect(pwl(["stats", "whole.npz"], { cwd }).stderr).toBe("");
});
