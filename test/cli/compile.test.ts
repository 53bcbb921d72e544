import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { closeSync, existsSync, openSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect, test } from "vitest";
import { PWL, pwl, scratch } from "../support/command.js";

const RAMP = "fn first(x, y) = x + y\nfn ramp(x) = relu(x)\n";
/** A function with `2^n` regions. */
const orthants = (n) => `let f = identity(${n}) >> relu >> sum`;

function inFolder(source) {
  const cwd = scratch({ "f.pwl": source, "out.json": "old" });
  return {
    cwd,
    run: (...args) => pwl(args, { cwd }),
    expectUntouched() {
      expect(readdirSync(cwd).sort()).toEqual(["f.pwl", "out.json"]);
      expect(readFileSync(join(cwd, "out.json"), "utf8")).toBe("old");
    },
  };
}

test("compile prints the main function as JSON", () => {
  expect(inFolder(RAMP).run("compile", "f.pwl").stdout).toBe(
    `{"format":"pwl-afftree","version":1,"name":"ramp","inDim":1,"outDim":1,"inputs":["x"],"nodes":[
{"lhs":[[1]],"rhs":[0],"children":[1,2]},
{"matrix":[[1]],"bias":[0]},
{"matrix":[[0]],"bias":[0]}
]}
`,
  );
});

test("the output's ending picks the format, unless --to does", () => {
  const { run, cwd } = inFolder(RAMP);
  run("compile", "f.pwl", "-o", "a.dot");
  run("compile", "f.pwl", "-o", "b.txt", "--to", "dot");
  for (const file of ["a.dot", "b.txt"]) expect(readFileSync(join(cwd, file), "utf8")).toMatch(/^digraph/);
});

test("stats follows --name and --box", () => {
  const { run } = inFolder(RAMP);
  const stats = (...args) => JSON.parse(run("stats", "f.pwl", "--json", ...args).stdout);
  expect(stats("--name", "first")).toMatchObject({
    name: "first",
    inDim: 2,
    outDim: 1,
    regions: 1,
    decisions: 0,
    depth: 1,
  });
  expect(stats("--box=-inf:0")).toMatchObject({ regions: 1, decisions: 1, depth: 2 });
  expect(stats("--box", "-1:1")).toMatchObject({ regions: 2, decisions: 3, depth: 4 });
});

test("the bytes are the same at any thread count", () => {
  const { run } = inFolder("let f = identity(17) >> abs >> sum");
  const [one, ...more] = ["1", "2", "3"].map(
    (threads) => run("compile", "f.pwl", "--threads", threads).stdout,
  );
  expect(one.split("\n")).toHaveLength(2 ** 18 + 2);
  for (const text of more) expect(text === one).toBe(true);
});

test.each([
  [["compile", "missing.onnx"], /^error: cannot read missing.onnx: no such file or folder\n$/],
  [["compile", "f.pwl", "--name", "rump"], /no function `rump`[\s\S]*first, ramp/],
  [["compile", "f.pwl", "--box=1:0"], /is empty/],
  [["compile", "f.pwl", "--box=0:1,0:1"], /2 ranges, but `ramp` has 1 input/],
  [["compile", "f.pwl", "--box=0..1"], /not a range/],
  [["compile", "f.pwl", "--to", "xml"], /not a format/],
  [["compile", "f.pwl", "-o", "tree.png"], /names no format/],
  [["compile", "f.pwl", "-o", "nowhere/tree.json"], /cannot write nowhere.tree.json/],
  [["compile", "f.pwl", "--to", "json", "-o", "f.pwl"], /it is the input/],
  [["compile", "f.pwl", "--threads", "0"], /whole number/],
  [["compile"], /missing required argument/],
  [["compiel", "f.pwl"], /Did you mean compile/],
])("%j cannot run", (args, message) => {
  const { status, stdout, stderr } = inFolder(RAMP).run(...args);
  expect([status, stdout]).toEqual([2, ""]);
  expect(stderr).toMatch(message);
});

describe("an existing output is left as it was", () => {
  test("by a mistake in the source", () => {
    const { run, expectUntouched } = inFolder("fn f(x) = rleu(x)");
    expect(run("compile", "f.pwl", "-o", "out.json")).toMatchObject({
      status: 2,
      stderr: expect.stringContaining("^^^^"),
    });
    expectUntouched();
  });

  test("past --max-regions, but not at it", () => {
    const { run, expectUntouched } = inFolder(orthants(5));
    const { status, stderr } = run("compile", "f.pwl", "-o", "out.json", "--max-regions", "31");
    expect(status).toBe(3);
    expect(stderr).toMatch(/more than 31 regions[\s\S]*narrow the domain.*slice.*--max-regions/);
    expectUntouched();
    expect(run("compile", "f.pwl", "-o", "out.json", "--max-regions", "32").status).toBe(0);
  });

  test("by a timeout", () => {
    const { run, expectUntouched } = inFolder(orthants(60));
    expect(run("compile", "f.pwl", "-o", "out.json", "--timeout", "0.2").status).toBe(3);
    expectUntouched();
  });

  test.skipIf(process.platform === "win32")("by a write that fails half way", () => {
    const { cwd, expectUntouched } = inFolder(orthants(14));
    const script = 'trap "" XFSZ; ulimit -f 64; exec "$@"';
    const command = [process.execPath, PWL, "compile", "f.pwl", "-o", "out.json"];
    const { status, stderr } = spawnSync("sh", ["-c", script, "sh", ...command], { cwd, encoding: "utf8" });
    expect([status, stderr]).toEqual([2, expect.stringMatching(/^error: cannot write out.json: .*\n$/)]);
    expectUntouched();
  });

  test.skipIf(process.platform === "win32")("by Ctrl-C during the write", async () => {
    const { cwd, expectUntouched } = inFolder(orthants(19));
    const child = spawn(process.execPath, [PWL, "compile", "f.pwl", "-o", "out.json"], { cwd });
    const exit = once(child, "exit");
    while (readdirSync(cwd).length === 2 && child.exitCode === null) await sleep(2);
    child.kill("SIGINT");
    expect(await exit).toEqual([130, null]);
    expectUntouched();
  });
});

test.skipIf(!existsSync("/dev/full"))("a full disk is named", () => {
  const { status, stderr } = inFolder(RAMP).run("compile", "f.pwl", "-o", "/dev/full");
  expect([status, stderr]).toEqual([2, "error: cannot write /dev/full: the disk is full\n"]);
});

test.skipIf(!existsSync("/dev/full"))("a full disk behind standard output is named", () => {
  const full = openSync("/dev/full", "w");
  const { status, stderr } = pwl(["compile", "f.pwl"], {
    cwd: inFolder(RAMP).cwd,
    stdio: ["ignore", full, "pipe"],
  });
  closeSync(full);
  expect([status, stderr]).toEqual([
    2,
    expect.stringMatching(/^error: cannot write to standard output: ENOSPC.*\n$/),
  ]);
});

test("a slow reader gets every byte, even from a pipe that does not block", async () => {
  const { cwd, run } = inFolder(orthants(13));
  const unblock = "data:text/javascript,process.stdout._handle.setBlocking(false)";
  const child = spawn(process.execPath, ["--import", unblock, PWL, "compile", "f.pwl"], { cwd });
  const closed = once(child, "close");
  await once(child.stdout, "readable");
  const expected = run("compile", "f.pwl").stdout;
  expect(expected.length).toBeGreaterThan(1 << 19);
  expect((await text(child.stdout)) === expected).toBe(true);
  expect(await closed).toEqual([0, null]);
});

test("PWL_DEBUG changes no result", () => {
  const { cwd, run } = inFolder(RAMP);
  expect(pwl(["compile", "f.pwl"], { cwd, env: { ...process.env, PWL_DEBUG: "1" } })).toEqual(
    run("compile", "f.pwl"),
  );
});

test("a closed pipe ends quietly", async () => {
  const child = spawn(process.execPath, [PWL, "compile", "f.pwl"], { cwd: inFolder(orthants(14)).cwd });
  let stderr = "";
  child.stderr.on("data", (text) => {
    stderr += text;
  });
  await once(child.stdout, "data");
  child.stdout.destroy();
  expect([await once(child, "close"), stderr]).toEqual([[0, null], ""]);
});
