import { spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { expect, test } from "vitest";
import { PWL, pwl, scratch } from "../support/command.js";
import { fixture } from "./support.js";

const SPEC =
  "fn other(x) = 1e300 * x\nfn f(speed, gap) = if gap < 0 then undefined else [speed - gap, gap / 4]\n";

function run(args, files = {}, options = {}) {
  return pwl(["eval", ...args], { cwd: scratch({ "f.pwl": SPEC, ...files }), ...options });
}

test("prints a line for each point", () => {
  expect(run(["f.pwl", "--at=-1,2", "--at", "[0, −1]"])).toEqual({
    status: 0,
    stdout: "-3,0.5\nundefined\n",
    stderr: "",
  });
});

test("matches a header to the inputs, and writes JSON", () => {
  const { stdout } = run(["f.pwl", "--csv", "p.csv", "--json"], { "p.csv": "Gap;Speed\n2;0,5\n-1;0\n" });
  expect(JSON.parse(stdout)).toEqual([[-1.5, 0.5], null]);
});

test("a header with no points under it gives no values", () => {
  expect(run(["f.pwl", "--csv", "p.csv", "--json"], { "p.csv": "speed,gap\n" }).stdout).toBe("[]\n");
});

test("takes a model, a tensor in it and a box", () => {
  const args = [fixture("refused/final_softmax.onnx"), "--at=1,10", "--at=1,11", "--box=0:10", "--json"];
  expect(JSON.parse(pwl(["eval", ...args, "--output", "matmul0"]).stdout)).toEqual([[31, 42], null]);
  expect(pwl(["eval", ...args])).toMatchObject({
    status: 2,
    stdout: "",
    stderr: expect.stringContaining("--output matmul0"),
  });
});

test("answers while points still come on standard input", async () => {
  const child = spawn(process.execPath, [
    PWL,
    "eval",
    join(scratch({ "f.pwl": SPEC }), "f.pwl"),
    "--csv",
    "-",
  ]);
  child.stdin.write("3,2\n".repeat(30_000));
  const [first] = await once(child.stdout, "data");
  expect(`${first}`).toMatch(/^1,0.5\n1,0.5\n/);
  child.stdin.end();
  expect(await once(child, "close")).toEqual([0, null]);
});

test.each([
  [[], /no point was given/],
  [["--at=1"], /--at has 1 number, but the function has 2 inputs\nhint: give "speed", "gap"/],
  [["--at=1,,2"], /"" in --at is not a finite number/],
  [["--at=1,inf"], /"inf" in --at/],
  [["--at=1,2", "--csv", "p.csv"], /cannot be used with/],
  [["--csv", "absent.csv"], /^error: cannot read absent.csv: no such file/],
  [["--csv", "p.csv", "--json"], /^error: p.csv: row 3, column 2 is empty\n$/],
  [["--name", "other", "--at=1e300"], /too large for a double/],
])("refuses %j", (args, cause) => {
  const result = run(["f.pwl", ...args], { "p.csv": "1,2\n\n3,\n" });
  expect(result).toEqual({ status: 2, stdout: "", stderr: expect.stringMatching(cause) });
});
