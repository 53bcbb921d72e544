import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { format } from "prettier";
import { describe, expect, test } from "vitest";
import { formatText } from "../../grammar/prettier/format.js";
import plugin from "../../grammar/prettier/index.js";
import { tokenize } from "../../grammar/tokenize.js";
import { seeded } from "../support/random.js";
import { randomLayout, randomTokens, treeOf } from "./support.js";

const TIDY = `/// A controller.
import { deadzone } from "./schemas.pwl"

let net = layers(2) {
  // The hidden layer.
  aff!([
    [  1., -2], // first
    [0.25, 10],
  ] + [0, 1_000]),
  relu,

  aff!([[1, 1]] + [0]),
} on box([-1, -1], [1, inf])

let pipeline =
  scale // to the unit box
  >> load("policy.onnx")
  // Then the limiter.
  >> limit
  on safe

let knots = [
  0.001, 0.002, 0.003, 0.004, 0.005, 0.006, 0.007, 0.008, 0.009, 0.010, 0.011, 0.012, 0.013, 0.014,
  0.015,
]

fn sign(x) =
  if x == 0 then 0 // exactly
  else if x < 0 then -1
  else 1

fn residual(a /* slope */)(x[2]) = {
  let h = leaky_relu(a)(W @ x + b);
  (x + h)[0:1]
}

fn tax(income) = cases {
  income <= 10_000 => 0,
  else => 0.25 * (income - 10_000),
}

assert "pushes back" forall x in safe: x[0] >= 0.5 implies controller(x) <= 0
assert "a long property" forall x in box([0, 0], [1, 1]), y[2]:
  x[0] >= 0.5 and y[0] >= 0.5 and y[1] <= 0.25 implies controller(x) <= controller(y)
`;

describe("layout", () => {
  test("a tidy file stays as it is", async () => expect(await formatText(TIDY)).toBe(TIDY));

  test("a squashed file becomes tidy", async () => {
    const squashed = TIDY.replace(/^ +/gm, "")
      .replace(/([,[{=:])\n(?!\n|\/)/g, "$1")
      .replace(/, +(?!\/)/g, ",");
    expect(await formatText(squashed)).toBe(TIDY);
  });

  test.each([
    ["let a=x≤−1e−3 and y≥2 − 1;", "let a = x <= -1e-3 and y >= 2 - 1\n"],
    ["\n\nlet\u00a0a\t=re\u200blu\n\n\n\nlet b=((1))", "let a = relu\n\nlet b = ((1))\n"],
    ["let a=[[1,a+b],[-20,c]]", "let a = [\n  [  1, a + b],\n  [-20,     c],\n]\n"],
    [
      "// prettier-ignore\nlet a=[[1,0],[0,1]]\nlet b=1",
      "// prettier-ignore\nlet a=[[1,0],[0,1]]\nlet b = 1\n",
    ],
    ["let a=1\r\n/* b\r\nc */", "let a = 1\r\n/* b\r\nc */\r\n"],
    ["// only", "// only\n"],
    [" \n", ""],
  ])("%j", async (source, formatted) => expect(await formatText(source)).toBe(formatted));

  test("a wide matrix keeps one row to a line", async () => {
    const row = `[${"0.125, ".repeat(200)}1]`;
    expect(await formatText(`let W = [${row}, ${row}]`)).toBe(`let W = [\n  ${row},\n  ${row},\n]\n`);
  });

  test("long chains are printed without recursion", async () => {
    const source = `let a = ${"x + ".repeat(10_000)}1 let b = ${"if c then 1 else ".repeat(2_000)}0`;
    expect((await formatText(source)).split("\n")).toHaveLength(12_005);
  });
});

async function expectFaithful(source) {
  const kept = (text, kinds) =>
    tokenize(text)
      .filter(({ kind }) => kinds.includes(kind))
      .map((lexeme) => lexeme.text);
  const formatted = await formatText(source);
  expect(treeOf(formatted), source).toBe(treeOf(source));
  for (const kinds of [["comment", "doc"], ["number"]])
    expect(kept(formatted, kinds), source).toEqual(kept(source, kinds));
  expect(await formatText(formatted), source).toBe(formatted);
  expect(formatted, source).not.toMatch(/[ \t]\n|\n\n\n/);
}

describe("meaning, comments and spellings are kept, and a second pass changes nothing", () => {
  test.each([0, 0.02, 0.1, 0.4])("in random files with comments in %f of the gaps", async (share) => {
    for (let seed = 0; seed < 100; seed++) {
      const random = seeded(seed + share * 1e5);
      await expectFaithful(randomLayout(random, randomTokens(random), share));
    }
  });

  test.each(["// c\n", " /* c */ ", "\n/* c */\n"])("with %j before each token in turn", async (comment) => {
    for (const { start } of tokenize(TIDY))
      await expectFaithful(`${TIDY.slice(0, start)} ${comment}${TIDY.slice(start)}`);
  });
});

describe("the Prettier plugin", () => {
  test("is found by the file's ending, and agrees with pwl fmt", async () => {
    expect(await format(TIDY, { filepath: "a.pwl", plugins: [plugin] })).toBe(TIDY);
  });

  test("follows Prettier's options", async () => {
    const options = { parser: "pwl", plugins: [plugin], printWidth: 12, useTabs: true };
    expect(await format("let a = f(first, second)", options)).toBe("let a = f(\n\tfirst,\n\tsecond,\n)\n");
  });

  test("refuses a syntax error, with its place", async () => {
    await expect(format("let a = 1\nlet b = 2x", { parser: "pwl", plugins: [plugin] })).rejects.toThrow(
      "(2:9)",
    );
  });

  test("is published as pwl-lang/prettier", () => {
    const args = [
      "node_modules/prettier/bin/prettier.cjs",
      "--plugin=pwl-lang/prettier",
      "--stdin-filepath=a.pwl",
    ];
    expect(execFileSync(process.execPath, args, { input: "let a=1", encoding: "utf8" })).toBe("let a = 1\n");
  });
});

test("the example in the manual is what the formatter does", async () => {
  const [before, after] = [...readFileSync("docs/formatter.md", "utf8").matchAll(/```pwl\n(.*?)```/gs)].map(
    (match) => match[1],
  );
  expect(await formatText(before)).toBe(after);
});
