import { describe, expect, test } from "vitest";
import { TextDocument } from "vscode-languageserver-textdocument";
import { editing, STYLES, textAt } from "./support.js";

const TEXTS = {
  "main.pwl": 'import { gain } from "lib/gains.pwl"\nfn f(θ) = gain * θ\nfn g(gain) = gain + 1\n',
  "lib/gains.pwl": "// The gain.\nlet gain = 2\nfn scaled(k)(x) = k * gain * x\n",
  "deep/er/user.pwl": 'import { gain } from "../../main.pwl"\nlet twice = 2 * gain\n',
  "unrelated.pwl": "let gain = 5\n",
};

describe.each(STYLES)("in %s", (_, style) => {
  const files = Object.fromEntries(Object.entries(TEXTS).map(([name, text]) => [name, style(text)]));
  const documentOf = (editor, uri) => {
    const name = Object.keys(files).find((each) => editor.uri(each) === uri);
    return [name, TextDocument.create(uri, "pwl", 1, files[name])];
  };
  const placeOf = (editor, { uri, range }) => {
    const [name, document] = documentOf(editor, uri);
    return `${name}:${range.start.line + 1} ${document.getText(range)}`;
  };

  test("definitions, references and symbols cross files that are not open", async () => {
    const editor = await editing(files["main.pwl"], files);
    const definition = async (place) => placeOf(editor, await editor.ask("definition", "main.pwl", place));
    expect(await definition("= ga|in * θ")).toBe("lib/gains.pwl:2 gain");
    expect(await definition("gain * θ|")).toBe("main.pwl:2 θ");
    expect(await definition('"lib/ga|ins')).toBe("lib/gains.pwl:1 ");

    const references = async (includeDeclaration) => {
      const found = await editor.ask("references", "main.pwl", "= |gain *", {
        context: { includeDeclaration },
      });
      return found.map((location) => placeOf(editor, location)).sort();
    };
    const uses = ["deep/er/user.pwl:1", "deep/er/user.pwl:2", "lib/gains.pwl:3", "main.pwl:1", "main.pwl:2"];
    expect(await references(false)).toEqual(uses.map((place) => `${place} gain`));
    expect(await references(true)).toContain("lib/gains.pwl:2 gain");

    const highlights = await editor.ask("documentHighlight", "main.pwl", "|gain + 1");
    expect(highlights.map(({ range, kind }) => [range.start.line, textAt(editor, range), kind])).toEqual([
      [2, "gain", 3],
      [2, "gain", 2],
    ]);
    const symbols = await editor.connection.sendRequest("workspace/symbol", { query: "twc" });
    expect(symbols.map(({ location }) => placeOf(editor, location))).toEqual(["deep/er/user.pwl:2 twice"]);
  });

  test("rename changes every use of one name, and no other", async () => {
    const editor = await editing(files["main.pwl"], files);
    expect(textAt(editor, (await editor.ask("prepareRename", "main.pwl", "= ga|in *")).range)).toBe("gain");
    const { changes } = await editor.ask("rename", "main.pwl", "= ga|in *", { newName: "κ" });
    const renamed = Object.entries(changes).map(([uri, edits]) => {
      const [name, document] = documentOf(editor, uri);
      return [name, TextDocument.applyEdits(document, edits)];
    });
    expect(Object.fromEntries(renamed)).toEqual({
      "main.pwl": style('import { κ } from "lib/gains.pwl"\nfn f(θ) = κ * θ\nfn g(gain) = gain + 1\n'),
      "lib/gains.pwl": style("// The gain.\nlet κ = 2\nfn scaled(k)(x) = k * κ * x\n"),
      "deep/er/user.pwl": style('import { κ } from "../../main.pwl"\nlet twice = 2 * κ\n'),
    });
  });
});

test("rename refuses a name that would change the meaning, and only such a name", async () => {
  const text = "let k = 2\nfn f(x, unused) = k * relu(x)\nfn g(y) = y\nfn broken(z) = k * (z +";
  const editor = await editing(text, {
    "main.pwl": text,
    "user.pwl": 'import { k } from "main.pwl"\nlet taken = 1',
  });
  const rename = (place, newName) => editor.ask("rename", "main.pwl", place, { newName });
  await expect(rename("let |k", "x")).rejects.toThrow("clash with another name in main.pwl");
  await expect(rename("let |k", "relu")).rejects.toThrow("clash");
  await expect(rename("let |k", "g")).rejects.toThrow("clash");
  await expect(rename("let |k", "taken")).rejects.toThrow("user.pwl");
  await expect(rename("f(|x", "unused")).rejects.toThrow("clash");
  await expect(rename("f(|x", "k")).rejects.toThrow("clash");
  await expect(rename("let |k", "cases")).rejects.toThrow("is a keyword");
  for (const name of ["", "a b", "2x", "a-b"])
    await expect(rename("let |k", name)).rejects.toThrow("not a valid name");
  await expect(rename("re|lu", "ramp")).rejects.toThrow("built-in");
  for (const harmless of ["y", "abs"])
    expect((await rename("let |k", harmless)).changes[editor.uri("main.pwl")]).toHaveLength(3);
});
