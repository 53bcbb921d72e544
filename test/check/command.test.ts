import { describe, expect, test } from "vitest";
import { renderDiagnostic } from "../../compiler/check/render.js";
import { pwl, scratch } from "../support/command.js";
import { check, rendered } from "./support.js";

describe("pwl check", () => {
  const FILES = {
    "good.pwl": "fn f(x) = x",
    "warned.pwl": "let P = box(1, 0)",
    "bad.pwl": Buffer.from("\ufeff// é\r\nfn f(x) = rleu(x)\r\n", "utf16le"),
    "user.pwl": 'import { f } from "bad.pwl"',
  };
  const run = (...args) => pwl(["check", ...args], { cwd: scratch(FILES) });

  test("warnings alone exit with 0", () => {
    expect(run("good.pwl")).toEqual({ status: 0, stdout: "", stderr: "No problems in 1 file.\n" });
    expect(run("warned.pwl")).toMatchObject({
      status: 0,
      stdout: expect.stringContaining("warning[empty-set]"),
    });
  });

  test("errors exit with 1, and a shared file's are given once", () => {
    const { status, stdout } = run("./bad.pwl", "user.pwl", "--json");
    expect(status).toBe(1);
    expect(JSON.parse(stdout)).toEqual([
      {
        file: "./bad.pwl",
        severity: "error",
        code: "unknown-name",
        message: "unknown name `rleu`",
        hint: "did you mean `relu`?",
        line: 2,
        column: 11,
        endLine: 2,
        endColumn: 15,
      },
    ]);
  });

  test("a missing file exits with 2, and the others are still checked", () => {
    const { status, stdout, stderr } = run("missing.pwl", "bad.pwl");
    expect(status).toBe(2);
    expect(stderr).toContain("cannot read missing.pwl");
    expect(stdout).toContain("rleu");
  });
});

describe("rendering", () => {
  test("the mark stays under its span after tabs and wide letters", () => {
    expect(rendered(check("\tfn 税(x) = rleu(x)")).split("\n").slice(3, 5)).toEqual([
      "1 |     fn 税(x) = rleu(x)",
      "  |                ^^^^",
    ]);
  });

  test("a long line is clipped around the span", () => {
    const numbers = "1, ".repeat(10_000);
    const lines = rendered(check(`let v = [${numbers}oops, ${numbers}]`)).split("\n");
    expect(Math.max(...lines.map((line) => line.length))).toBeLessThan(110);
    expect(lines[3].indexOf("oops")).toBe(lines[4].indexOf("^^^^"));
  });

  test("a place in another file is named", () => {
    const text = rendered(
      check('import { s } from "a.pwl"\nlet f = s(0)', { "a.pwl": "fn s(a)(x) = x / a" }),
    );
    expect(text).toMatch(/--> main.pwl:2:9.*::: a.pwl:1:18.*x \/ a/s);
  });

  test("escape codes come from the colour option only, never from the source", () => {
    const spec = check("fn f(x) = y // \x1b[2J");
    expect(rendered(spec)).not.toContain("\x1b");
    expect(renderDiagnostic(spec.diagnostics[0], { color: true })).toContain("\x1b[1;31merror");
  });
});
