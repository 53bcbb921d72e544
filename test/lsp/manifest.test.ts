import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { parse } from "../../grammar/parse.js";
import { tokenize } from "../../grammar/tokenize.js";
import { DEFAULT_SETTINGS } from "../../lsp/settings.js";

const read = (file) => JSON.parse(readFileSync(file, "utf8"));
const { contributes, version } = read("vscode-extension/package.json");
const PAGE = readFileSync("docs/editor.md", "utf8").replace(/ +/g, " ");

test("the manifest, the server and the manual agree", () => {
  expect(version).toBe(read("package.json").version);
  const settings = Object.entries(contributes.configuration.properties);
  const defaults = Object.fromEntries(
    settings.map(([key, setting]) => [key.slice("pwl.".length), setting.default]),
  );
  expect(defaults).toEqual({ ...DEFAULT_SETTINGS, "trace.server": "off" });
  for (const [key, setting] of settings)
    expect(PAGE).toContain(`| \`${key}\` | \`${JSON.stringify(setting.default)}\` |`);
  for (const { title } of contributes.commands) expect(PAGE).toContain(`pwl: ${title}`);
});

test.for(Object.values(read("vscode-extension/snippets.json")))(
  "the snippet $prefix parses",
  ({ prefix, body }) => {
    const text = body
      .join("\n")
      .replace(/\$\{\d:([^}]*)\}/g, "$1")
      .replace(/\$\d/g, "x");
    expect(parse(/^(fn|let|import|assert) /.test(text) ? text : `fn f(x) = ${text}`).diagnostics).toEqual([]);
    expect(PAGE).toContain(`\`${prefix}\``);
  },
);

test("the editor's words are the lexer's names and numbers", () => {
  const { pattern, flags } = read("vscode-extension/language-configuration.json").wordPattern;
  const text = "θ_1*hard_tanh(x2) + 1_000*.5/2.e-3 + größe";
  const words = tokenize(text).filter(({ kind }) => kind === "name" || kind === "number");
  expect(text.match(new RegExp(pattern, `g${flags}`))).toEqual(words.map((word) => word.text));
});
