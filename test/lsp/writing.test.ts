import { describe, expect, test } from "vitest";
import { editing, STYLES, textAt } from "./support.js";

const FILES = {
  "lib.pwl": "/// Flat near zero.\nfn deadzone(width)(x) = x - clamp(x, -width, width)\nlet limit = 3",
  "models/net.onnx": "",
  "models/notes.md": "",
  "models/old/net.nnet": "",
};

/** Opens each text in turn, with the cursor at its `|`. */
async function typist(style) {
  const editor = await editing("", FILES);
  const at = (method, marked, more) => {
    const text = style(marked);
    editor.edit("main.pwl", editor.document("main.pwl").getText(), text.replace("|", ""));
    return editor.ask(method, "main.pwl", text, more);
  };
  const labels = async (marked, more) => (await at("completion", marked, more)).map(({ label }) => label);
  return { editor, at, labels };
}

describe.each(STYLES)("in %s", (_, style) => {
  test("completion offers what is in scope, also in broken code", async () => {
    const { labels } = await typist(style);
    const unfinished = [
      "let k = 2\nfn f(speed) = k * |",
      "let k = 2\nfn f(speed) = relu(sp|\nlet later = 1",
      "let k = 2\nfn f(speed) = cases {\n  speed > 0 => 1,\n  |",
      "let k = 2\nfn f(speed) = if |\n\nlet later = 1",
      "let k = 2\nfn f(speed) = [1 2, |]",
      "let k = 2\nassert forall speed in box(0, 1): |",
      "let k = 2\nfn f(x) = { let speed = x; 1 + |",
      "let k = 2\nfn f(x) = { let speed = x; | }",
    ];
    for (const text of unfinished) {
      const found = await labels(text);
      expect(found, text).toEqual(expect.arrayContaining(["speed", "k", "relu", "cases"]));
      expect(found, text).not.toContain("later");
      expect(found, text).not.toContain("f");
    }
    expect(await labels("fn f(speed) = speed\nlet g = |")).not.toContain("speed");
    expect((await labels("let relu = 1\nlet g = re|")).filter((label) => label === "relu")).toHaveLength(1);
    for (const text of ["// a comm|", "let na|", "fn f(a, |) = 1", "let a = 1.|", 'assert "la|bel" 1 < 2'])
      expect(await labels(text), text).toEqual([]);
    expect(await labels("let a = 1 /|", { context: { triggerKind: 2, triggerCharacter: "/" } })).toEqual([]);
  });

  test("completion knows paths and the names of an import", async () => {
    const { editor, at, labels } = await typist(style);
    expect((await labels('import { a } from "./|"')).sort()).toEqual(["lib.pwl", "models/"]);
    expect((await labels('let n = load("models\\|')).sort()).toEqual(["net.onnx", "old/"]);
    expect(await labels('let n = load("nowhere/|")')).toEqual([]);
    const [item] = await at("completion", 'let n = load("models/ne|t.on")');
    expect(textAt(editor, item.textEdit.range)).toBe("net.on");
    expect(await labels('import { limit, | } from "lib.pwl"')).toEqual(["deadzone"]);
    expect((await labels('import { li| } from "lib.pwl"')).sort()).toEqual(["deadzone", "limit"]);
  });

  test("signature help follows the argument", async () => {
    const { at } = await typist(style);
    const active = async (marked) => {
      const help = await at("signatureHelp", marked);
      if (!help) return undefined;
      const [{ label, parameters }] = help.signatures;
      return `${label} at ${label.slice(...parameters[help.activeParameter].label)}`;
    };
    const imported = 'import { deadzone } from "lib.pwl"\n';
    expect(await active("fn f(x) = clamp(x, [1, 2|")).toBe("clamp(x, lo, hi) at lo");
    expect(await active("fn f(x) = clamp(max(x, 1), (2), |)")).toBe("clamp(x, lo, hi) at hi");
    expect(await active("fn f(x) = max(x, 1, 2, 3|)")).toBe("max(a, b, …) at …");
    expect(await active(`${imported}fn f(y) = deadzone(|`)).toBe("deadzone(width)(x) at width");
    expect(await active(`${imported}fn f(y) = deadzone(0.1)(|`)).toBe("deadzone(width)(x) at x");
    expect(await active("let g = identity(2)\nfn f(y) = g(|")).toBe("g(x: R²) at x: R²");
    expect(await active("fn clamp(x, |")).toBeUndefined();
    expect(await active("fn f(x) = relu(x) + |")).toBeUndefined();
  });
});
