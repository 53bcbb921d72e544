import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { build } from "esbuild";
import { chromium } from "playwright-core";
import { expect, inject, onTestFinished, test } from "vitest";
import { pwl } from "../support/command.js";
import { run } from "./shell.js";

const project = inject("project");
const installed = join(project, "node_modules", "pwl-lang");
const read = (...path) => readFileSync(join(...path), "utf8");

test.each([
  ["nodenext", "nodenext"],
  ["bundler", "esnext"],
])("the declarations type-check under %s resolution", (moduleResolution, module) => {
  const strict = { strict: true, exactOptionalPropertyTypes: true, skipLibCheck: false, types: [] };
  const compilerOptions = { ...strict, moduleResolution, module, target: "es2022", noEmit: true };
  writeFileSync(join(project, "tsconfig.json"), JSON.stringify({ compilerOptions, files: ["typed.ts"] }));
  expect(run(project, ["node", resolve("node_modules/typescript/bin/tsc")])).toBe("");
});

test("the Prettier plugin follows a user's own config", () => {
  const config = { plugins: ["pwl-lang/prettier"], printWidth: 40, tabWidth: 4 };
  writeFileSync(join(project, ".prettierrc.json"), JSON.stringify(config));
  writeFileSync(join(project, "untidy.pwl"), "fn f(x)=cases{x<0=>0,x<1=>x,x<2=>2-x,else=>0}");
  run(project, ["npx", "--no", "--", "prettier", "--write", "untidy.pwl"]);
  expect(read(project, "untidy.pwl")).toContain("cases {\n    x < 0 => 0,\n    x < 1 => x,\n");
});

test("the main entry, bundled for a browser, compiles a network in Chromium", async () => {
  const { outputFiles } = await build({
    absWorkingDir: project,
    entryPoints: ["page.js"],
    bundle: true,
    minify: true,
    format: "esm",
    platform: "browser",
    write: false,
  });
  const executablePath = process.env.CHROMIUM ?? run(".", ["which", "chromium"]).trim();
  const browser = await chromium.launch({ executablePath, args: ["--host-resolver-rules=MAP * ~NOTFOUND"] });
  onTestFinished(() => browser.close());
  const page = await browser.newPage();
  await page.addScriptTag({ content: outputFiles[0].text, type: "module" });
  await page.waitForFunction("globalThis.tryLibrary");
  const files = [read(project, "iris.pwl"), [...readFileSync(join(project, "iris.npz"))]];
  const { regions } = JSON.parse(pwl(["stats", "examples/iris.pwl", "--json"]).stdout);
  expect(await page.evaluate((given) => globalThis.tryLibrary(...given), files)).toEqual({
    regions,
    species: [2],
    mistake: "unknown-name",
  });
  expect(await page.locator("svg").count()).toBeGreaterThan(0);
});

test("the package carries its licence, and that of each package in its bundles", () => {
  expect(read(installed, "LICENSE")).toContain("Apache License");
  const dist = join(installed, "dist");
  const code = readdirSync(dist).flatMap((file) => (file.endsWith(".js") ? read(dist, file) : []));
  // esbuild heads the code of each file with its path.
  const headings = code.join("\n").matchAll(/^\/\/ .*node_modules\/((?:@[^/]+\/)?[^/]+)\//gm);
  const bundled = new Set(Array.from(headings, ([, name]) => name));
  const notices = read(dist, "THIRD-PARTY-NOTICES.txt");
  expect(bundled).toContain("chevrotain");
  for (const name of bundled) expect(notices).toMatch(new RegExp(`^${name} \\d.*\\n=+\\n\\n\\S`, "m"));
});

test("every file that the manifest names is in the package", () => {
  const { bin, exports } = JSON.parse(read(installed, "package.json"));
  const named = [bin, ...Object.values(exports)].flatMap((entry) =>
    typeof entry === "string" ? entry : Object.values(entry),
  );
  for (const file of named) expect(read(installed, file)).not.toBe("");
});
