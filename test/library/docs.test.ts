import { spawnSync } from "node:child_process";
import { mkdirSync, readFileSync, symlinkSync } from "node:fs";
import { join, resolve } from "node:path";
import { expect, test } from "vitest";
import { AffTree, compile, schema } from "../../compiler/index.js";
import { scratch } from "../support/command.js";

const MANUAL = readFileSync("docs/library.md", "utf8");
const blocksOf = (page, language) =>
  Array.from(page.matchAll(new RegExp(`\`\`\`${language}\n(.*?)\`\`\``, "gs")), ([, code]) => code);

test("the manual's examples type-check against the built package, and give the values shown", () => {
  const examples = blocksOf(MANUAL, "ts").map(
    (code) =>
      `import { deepStrictEqual } from "node:assert";\n${code.replace(/^(.*); \/\/ → (.*)$/gm, "deepStrictEqual($1, $2);")}`,
  );
  expect(examples.join("").match(/deepStrictEqual\(/g)).toHaveLength(MANUAL.match(/; \/\/ → /g).length);
  const files = Object.fromEntries(examples.map((code, index) => [`example-${index}.mts`, code]));
  const folder = scratch(files);
  mkdirSync(join(folder, "node_modules"));
  symlinkSync(resolve("."), join(folder, "node_modules/pwl-lang"), "junction");
  const run = (...args) => {
    const { status, stdout, stderr } = spawnSync(process.execPath, args, { cwd: folder, encoding: "utf8" });
    expect([status, stdout + stderr]).toEqual([0, ""]);
  };
  const options = ["--strict", "--module", "nodenext", "--target", "es2023", "--types", "node"];
  const typeRoots = ["--typeRoots", resolve("node_modules/@types")];
  run(resolve("node_modules/typescript/bin/tsc"), ...options, ...typeRoots, ...Object.keys(files));
  run(
    "--input-type=module",
    "-e",
    examples.map((_, index) => `await import("./example-${index}.mjs");`).join(""),
  );
});

test("the manual names every constructor and schema", () => {
  const statics = Object.getOwnPropertyNames(AffTree).filter(
    (name) => typeof AffTree[name] === "function" && name !== "wrap",
  );
  expect([...statics, ...Object.keys(schema)].filter((name) => !MANUAL.includes(`${name}(`))).toEqual([]);
});

test("the JSON in the page on tree files is what the compiler writes", async () => {
  const tree = await compile("fn ramp(x) = relu(x)");
  expect(blocksOf(readFileSync("docs/formats.md", "utf8"), "json")).toEqual([tree.toJson()]);
});
