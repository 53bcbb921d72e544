import { expect, test } from "vitest";
import { dotChunks } from "../../compiler/emit/dot.js";
import { emitTree, formatOfFile } from "../../compiler/emit/formats.js";
import { svgChunks } from "../../compiler/emit/svg.js";
import { printable } from "../../compiler/emit/text.js";
import { LimitError } from "../../compiler/errors.js";
import { isTerminal } from "../../compiler/tree/store.js";
import { preorder } from "../../compiler/tree/traverse.js";
import { seeded } from "../support/random.js";
import { compiled } from "../support/subjects.js";
import { needTool, runTool } from "../support/tools.js";
import { parseSvg } from "../support/xml.js";
import { HOSTILE_NAMES, randomTree, staircase, storeOf, textOf } from "./trees.js";

const NAMES = { name: "f", inputs: ["x", "y", "z"] };

// max(|x|, |y|), numbered as affinitree's documentation builds it.
const NORM = storeOf(2, 1, [
  { rows: [[1, 1, 0]], children: [1, 2] },
  { rows: [[-1, 1, 0]], children: [3, 4] },
  { rows: [[-1, 1, 0]], children: [5, 6] },
  { rows: [[0, 1, 0]] },
  { rows: [[1, 0, 0]] },
  { rows: [[-1, -0, 0]] },
  { rows: [[0, -1, 0]] },
]);

const readByGraphviz = (dot) => JSON.parse(runTool("dot", ["-Tjson"], { input: dot }));
const drawnText = (node) => node._ldraw_.filter(({ op }) => op === "T").map(({ text }) => text);
const textsOf = (svg) =>
  parseSvg(svg)
    .filter(({ name }) => name === "text")
    .map(({ text }) => text);
const regionsIn = (texts) =>
  texts.reduce(
    (sum, text) => sum + Number(/^([\d,]+) regions?$/.exec(text)?.[1].replaceAll(",", "") ?? 0),
    0,
  );

test("affinitree's labels are spelled as it spells them", () => {
  const dot = textOf(dotChunks(NORM, NAMES, { labels: "affinitree" }));
  expect(Array.from(dot.matchAll(/label="(.*)"/g), (match) => match[1])).toEqual([
    " $0 1.00 +$1 1.00 <= 0.00",
    "−$0 1.00 +$1 1.00 <= 0.00",
    "−$0 1.00 +$1 1.00 <= 0.00",
    " $0 0.00 +$1 1.00 + 0.00",
    " $0 1.00 +$1 0.00 + 0.00",
    "−$0 1.00 +$1 0.00 + 0.00",
    " $0 0.00 −$1 1.00 + 0.00",
  ]);
  const ties = storeOf(2, 1, [{ rows: [[0.125, 0.375, -0.625]] }]);
  expect(textOf(dotChunks(ties, NAMES, { labels: "affinitree" }))).toContain(" $0 0.12 +$1 0.38 − 0.62");
});

test("Graphviz sees boxes, ellipses, and a dashed edge 0", (context) => {
  needTool(context, "dot");
  const { objects, edges } = readByGraphviz(textOf(dotChunks(NORM, NAMES)));
  expect(objects.map((node) => `${node.shape} ${drawnText(node)}`)).toEqual([
    "box x + y ≤ 0",
    "box −x + y ≤ 0",
    "box −x + y ≤ 0",
    "ellipse y",
    "ellipse x",
    "ellipse −x",
    "ellipse −y",
  ]);
  expect(edges.slice(0, 2)).toMatchObject([
    { tail: 0, head: 1, label: "0", style: "dashed" },
    { tail: 0, head: 2, label: "1", style: "solid" },
  ]);
});

test("Graphviz sees every node in use and no other, with any branching", (context) => {
  needTool(context, "dot");
  const store = randomTree(seeded(1), 3);
  const used = Array.from(preorder(store), (node) => `n${node}`);
  expect(used.length).toBeLessThan(store.size);
  const { objects, edges } = readByGraphviz(textOf(dotChunks(store, NAMES)));
  expect(objects.map(({ name }) => name).sort()).toEqual(used.sort());
  expect(edges).toHaveLength(used.length - 1);
  expect(readByGraphviz(textOf(dotChunks(storeOf(1, 1, []), NAMES))).objects.map(drawnText)).toEqual([
    ["undefined everywhere"],
  ]);
});

test("Graphviz reads a label of 3,000 terms", (context) => {
  needTool(context, "dot");
  const wide = storeOf(3000, 1, [{ rows: [Array(3001).fill(2)] }]);
  const [node] = readByGraphviz(textOf(dotChunks(wide, { name: "f", inputs: [] }))).objects;
  expect(drawnText(node).join(" ").split(" + ")).toHaveLength(3001);
});

test.each(HOSTILE_NAMES)("the name %j stays text", async (name) => {
  const texts = textsOf(
    textOf(await svgChunks(storeOf(1, 1, [{ rows: [[1, 0]] }]), { name, inputs: [name] })),
  );
  expect(texts).toEqual([printable(name)]);
});

test("a picture of a large tree accounts for every region", async () => {
  const store = randomTree(seeded(2), 6);
  const regions = preorder(store).filter((node) => isTerminal(store, node)).length;
  const svg = textOf(await svgChunks(store, NAMES));
  expect(svg.match(/class="node"/g).length).toBeLessThan(100);
  expect(regionsIn(textsOf(svg))).toBe(regions);
});

test("depth counts the root as 1, and DOT is whole without it", () => {
  const deep = staircase(20_000);
  expect(textOf(dotChunks(deep, NAMES)).match(/shape=/g)).toHaveLength(40_000);
  const cut = textOf(dotChunks(deep, NAMES, { depth: 3 }));
  expect(cut.match(/shape=box]/g)).toHaveLength(3);
  expect(cut).toContain('"19,997 regions"');
});

test("a long domain is one box", async () => {
  const subject = compiled("fn f(a, b, c) = relu(a + b + c)", { box: [[-1, 2]] });
  const texts = textsOf(textOf(await svgChunks(subject.store, subject)));
  expect(texts).toContain("defined where");
  expect(texts.join().match(/[≤≥]/g)).toHaveLength(7);
  expect(texts).not.toContain("undefined");
});

test("the deepest picture is drawn, and a deeper one refused", async () => {
  expect(regionsIn(textsOf(textOf(await svgChunks(staircase(600), NAMES, { depth: 500 }))))).toBe(100);
  await expect(svgChunks(staircase(600), NAMES, { depth: 501 })).rejects.toThrow(LimitError);
});

test("formats go by name or ending, and bad options are named", async () => {
  expect(["a.GV", "b.smt2", "c.tar.ts", "d.png"].map(formatOfFile)).toEqual(["dot", "smt2", "ts", undefined]);
  await expect(emitTree("png", NORM, NAMES)).rejects.toThrow('"png" is not a format');
  await expect(emitTree("dot", NORM, NAMES, { depth: 0 })).rejects.toThrow("depth must be");
  await expect(emitTree("svg", NORM, NAMES, { labels: "tex" })).rejects.toThrow("labels must be");
});
