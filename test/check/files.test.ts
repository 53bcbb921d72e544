import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { CheckCache } from "../../compiler/check/cache.js";
import { checkSource } from "../../compiler/check/spec.js";
import { check, codesOf, expectMarks, expectValues, memoryHost, npy } from "./support.js";

const IRIS = readFileSync("examples/iris.npz");

describe("imports", () => {
  test("paths start from the file that names them, and a schema keeps its own file's names", () => {
    const files = {
      "lib/a.pwl": 'import { k } from "../k.pwl"\nlet w = load("w.npy")\nfn s(a)(x) = a * k * x + sum(w)',
      "lib/w.npy": npy([2], [1, 2]),
      "k.pwl": "let k = 10",
    };
    const text = 'let k = 0\nimport { s } from "./lib/a.pwl"\nlet f = s(2)';
    expectValues(text, [[1, 23]], files);
    expect(check(text, files).dependencies.sort()).toEqual(["k.pwl", "lib/a.pwl", "lib/w.npy"]);
  });

  test("neither the main function nor the assertions come from another file", () => {
    const spec = check('fn f(x) = x\nimport { g } from "a.pwl"', { "a.pwl": "let g = argmax\nassert 1 < 0" });
    expect([spec.main.name, spec.assertions, spec.diagnostics]).toEqual(["f", [], []]);
    expect(spec.functions.get("g").imported).toBe(true);
  });

  test("a mistake is reported once, in its own file", () => {
    const files = { "a.pwl": "fn f(x) = x * x", "b.pwl": 'import { f } from "a.pwl"\nlet g = f >> f' };
    const { diagnostics } = check(
      'import { g } from "b.pwl"\nimport { f } from "a.pwl"\nlet h = f >> g',
      files,
    );
    expect(diagnostics).toMatchObject([
      {
        file: "a.pwl",
        code: "product-of-inputs",
        related: [{ file: "main.pwl", line: 1, message: "imported here" }],
      },
    ]);
  });

  test("what cannot be imported spoils nothing else", () => {
    const [, misspelt] = expectMarks(
      `
import { a } from "missing.pwl"
                  ^^^^^^^^^^^^^ cannot-import
import { gian } from "lib.pwl"
         ^^^^ unknown-import
import { net } from "net.npz"
                    ^^^^^^^^^ cannot-import
fn f(x) = a(x) + gian * net(x)`,
      { "lib.pwl": "let gain = 2", "net.npz": IRIS },
    );
    expect(misspelt.hint).toContain("`gain`");
  });

  test("a cycle is one error, however the first file was named", () => {
    const host = memoryHost({ "a.pwl": 'import { y } from "./main.pwl"\nlet x = y' });
    const { diagnostics } = checkSource('import { x } from "a.pwl"\nlet y = x', { file: "./main.pwl", host });
    expect(diagnostics).toMatchObject([
      { code: "import-cycle", message: expect.stringContaining("main.pwl → a.pwl → main.pwl") },
    ]);
  });

  test("each file is read once, and a chain has a limit", () => {
    const link = (n) =>
      `import { a${n + 1} } from "${n + 1}.pwl"\nimport { b${n + 1} } from "${n + 1}.pwl"\nlet a${n} = 1\nlet b${n} = 1`;
    const files = (length) =>
      Object.fromEntries(Array.from({ length }, (_, n) => [`${n + 1}.pwl`, link(n + 1)]));
    const host = memoryHost({ ...files(49), "50.pwl": "let a50 = 1\nlet b50 = 1" });
    expect(checkSource(link(0), { file: "main.pwl", host }).diagnostics).toEqual([]);
    expect(host.opened).toHaveLength(50);
    expect(new Set(codesOf(link(0), files(200)))).toEqual(new Set(["too-deep"]));
  });
});

describe("load", () => {
  test("arrays are vectors and matrices", () => {
    const files = { "W.npy": npy([2, 2], [1, 2, 3, 4]), "b.npy": npy([1, 1, 2], [10, 20]) };
    expectValues(
      'let f = linear(load("W.npy"), load("b.npy"))',
      [
        [
          [1, 1],
          [13, 27],
        ],
      ],
      files,
    );
  });

  test("a row or a column can be a bias", () => {
    const files = { "row.npy": npy([1, 2], [1, 2]), "column.npy": npy([2, 1], [10, 20]) };
    const text =
      'let I = [[1, 0], [0, 1]]\nlet f = linear(I, load("row.npy")) >> aff!(I + load("column.npy"))';
    expectValues(
      text,
      [
        [
          [0, 0],
          [11, 22],
        ],
      ],
      files,
    );
  });

  test("a model is a function, also of constants", () => {
    const text = 'let net = load("iris.npz")\nfn f(x) = argmax(net(6.3, 3.3, 6, 2.5)) * x';
    expectValues(text, [[5, 10]], { "iris.npz": IRIS });
  });

  test("what cannot be loaded", () => {
    expectMarks(
      `
let a = load("missing.onnx") >> relu
             ^^^^^^^^^^^^^^ cannot-load
let b = load("cut.npz")
             ^^^^^^^^^ cannot-load
let c = load("cube.npy")
             ^^^^^^^^^^ cannot-load
let d = load(3)
             ^ wrong-kind
let e = identity(3) >> load("iris.npz")
                       ^^^^^^^^^^^^^^^^ width-mismatch`,
      { "iris.npz": IRIS, "cut.npz": IRIS.subarray(0, 500), "cube.npy": npy([2, 2, 2], Array(8).fill(0)) },
    );
  });
});

test("a cache keeps a model until it is told, and never keeps a stale import", () => {
  const files = { "w.npy": npy([2], [1, 2]), "a.pwl": "let k = [1, 1]" };
  const [host, cache] = [memoryHost(files), new CheckCache()];
  const text = 'import { k } from "a.pwl"\nlet v = k + load("w.npy")';
  const errors = () => checkSource(text, { file: "main.pwl", host, cache }).diagnostics.length;
  expect(errors()).toBe(0);
  files["a.pwl"] = "let k = [1, 1, 1]";
  files["w.npy"] = npy([3], [1, 2, 3]);
  expect(errors()).toBe(1);
  expect(host.opened.filter((file) => file === "w.npy")).toHaveLength(1);
  cache.forget("w.npy");
  expect(errors()).toBe(0);
});

test("a file with one column holds the weights of a layer with one input, or with one output", () => {
  const files = { "w.csv": "1\n2\n3\n", "b.csv": "10\n20\n30\n" };
  const loads = 'let W = load("w.csv") let b = load("b.csv")';
  for (const layer of ["let f = linear(W, b)", "let f = aff!(W + b)", "fn f(x) = W @ x + b"]) {
    expectValues(`${loads} ${layer}`, [[2, [12, 24, 36]]], files);
  }
  expectValues(`${loads} let f = linear(W, 5)`, [[[1, 1, 1], 11]], files);
  expectValues(
    `${loads} let f = relu on poly!(W < b)`,
    [
      [10, 10],
      [11, undefined],
    ],
    files,
  );
  expect(codesOf("let f = aff!([1, 2] + [3, 4])")).toEqual(["width-mismatch"]);
});
