// Whatever is listed in surface.txt must keep working for good. After a deliberate change, run
// `npx vitest run test/package --update` and review the difference.

import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { API, SymbolFlags } from "typescript/sync";
import { afterAll, expect, test } from "vitest";
import manifest from "../../package.json" with { type: "json" };

const ENTRIES = Object.entries(manifest.exports)
  .filter(([, entry]) => typeof entry !== "string")
  .map(([path, entry]) => ({ name: manifest.name + path.slice(1), ...entry }));

const api = new API({ cwd: process.cwd() });
afterAll(() => api.close());
const program = api.createProgram(
  ENTRIES.map(({ types }) => resolve(types)),
  { strict: true, types: [] },
);
const { checker } = program.getProject();

function exportsOf({ types }) {
  const module = checker.getSymbolAtLocation(program.getSourceFile(resolve(types)));
  return checker.getExportsOfModule(module).map((symbol) => ({
    name: symbol.name,
    symbol: symbol.flags & SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol,
  }));
}

/** Not what comes from `Error` or another package, and nothing private or protected. */
function isOurs({ declarations }) {
  const isHidden = (declaration) => /^(private|protected)\b/.test(declaration.resolve().getText());
  return declarations.some(
    (declaration) => declaration.path.includes("/dist/types/") && !isHidden(declaration),
  );
}

function linesOf({ name, symbol }) {
  const members = (type, prefix) =>
    checker
      .getPropertiesOfType(type)
      .filter(isOurs)
      .map((member) => `${prefix}${member.name}`);
  const [isValue, isType] = [SymbolFlags.Value, SymbolFlags.Type].map((flags) => symbol.flags & flags);
  return [
    isValue ? name : `${name} (type)`,
    ...(isValue ? members(checker.getTypeOfSymbol(symbol), `${name}.`) : []),
    ...(isType ? members(checker.getDeclaredTypeOfSymbol(symbol), `${name}#`) : []),
  ];
}

test("the exported names and their members change only on purpose", async () => {
  const listed = new Set();
  const sections = ENTRIES.map((entry) => {
    const lines = exportsOf(entry).flatMap((each) => {
      const isRepeat = listed.has(each.symbol.id);
      listed.add(each.symbol.id);
      return isRepeat ? `${each.name} (as above)` : linesOf(each);
    });
    return `== ${entry.name}\n${lines.sort().join("\n")}\n`;
  });
  expect(existsSync("test/package/surface.txt")).toBe(true);
  await expect(sections.join("\n")).toMatchFileSnapshot("surface.txt");
});

test.each(ENTRIES)("$name exports at run time what it declares", async (entry) => {
  const declared = exportsOf(entry).filter(({ symbol }) => symbol.flags & SymbolFlags.Value);
  const found = Object.keys(await import(resolve(entry.default)));
  expect(found.sort()).toEqual(declared.map(({ name }) => name).sort());
});

test("the declarations are whole, and need no package that users lack", () => {
  const files = program.getSourceFileNames();
  const ours = files.filter((file) => file.includes("/dist/types/"));
  const faults = ours.flatMap((file) =>
    program.getSemanticDiagnostics(file).map(({ text }) => `${file}: ${text}`),
  );
  expect(faults).toEqual([]);
  const packages = files
    .filter((file) => !/\/lib\.[\w.]+\.d\.ts$/.test(file))
    .flatMap((file) => /.*node_modules\/((?:@[^/]+\/)?[^/]+)/.exec(file)?.[1] ?? []);
  expect([...new Set(packages)].filter((name) => !(name in manifest.dependencies))).toEqual([]);
});
