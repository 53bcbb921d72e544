import { childrenOf } from "../../grammar/children.js";
import { parse } from "../../grammar/parse.js";

/** The tree as text, with every grouping in parentheses and no positions. */
export function show(node) {
  const parts = childrenOf(node).map(show);
  if ("operators" in node) {
    return `(${parts.map((part, i) => (i > 0 ? `${node.operators[i - 1].text} ${part}` : part)).join(" ")})`;
  }
  switch (node.kind) {
    case "name":
      return node.text;
    case "number":
      return Object.is(node.value, -0) ? "-0" : String(node.value);
    case "string":
      return `"${node.value}"`;
    case "inf":
      return "inf";
    case "file":
      return parts.join("; ");
    case "vector":
      return `[${parts.join(", ")}]`;
    case "negate":
      return node.operand.kind === "number" && !parts[0].startsWith("-")
        ? `-${parts[0]}`
        : `negate(${parts[0]})`;
    case "slice":
      return `slice(${parts[0]}, ${node.from ? show(node.from) : ""}:${node.to ? show(node.to) : ""})`;
    case "binder":
      return `${parts[0]}${node.width ? `[${show(node.width)}]` : ""}${node.set ? ` in ${show(node.set)}` : ""}`;
    case "fn":
      return `fn${node.constants ? `/${node.constants.length}` : ""}(${parts.join(", ")})`;
    default:
      return `${node.macro ?? node.kind}(${parts.join(", ")})`;
  }
}

export function treeOf(source) {
  const { file, diagnostics } = parse(source);
  if (diagnostics.length > 0)
    throw new Error(`${diagnostics[0].message}, at ${diagnostics[0].start} in:\n${source}`);
  return show(file);
}

export function applyFix(source, fix) {
  return fix.edits.reduceRight(
    (text, edit) => text.slice(0, edit.start) + edit.text + text.slice(edit.end),
    source,
  );
}

const NAMES = ["x", "y", "θ", "relu", "W", "val", "a_rather_long_name", "another_name_that_is_even_longer"];
const NUMBERS = ["0", "1", "2.", ".5", "1e-3", "1_000", "0.250", "3E+2", "123456.789012"];
const OPERATORS = "on >> << implies or and < <= > >= == != ≤ ≥ in & + - − * / @".split(" ");

/** The tokens of a random file that uses all of the syntax. It need not make sense. */
export function randomTokens(random) {
  const { integer, pick } = random;
  const maybe = (make) => (integer(0, 1) ? make() : []);
  const times = (lo, hi, make) => Array.from({ length: integer(lo, hi) }, make);
  const commas = (items) => [
    items.map((item, i) => (i ? [",", item] : item)),
    items.length ? maybe(() => ",") : [],
  ];
  const list = (open, lo, hi, item, close) => [open, commas(times(lo, hi, item)), close];
  const name = () => pick(NAMES);
  const number = () => [maybe(() => pick(["-", "−"])), pick(NUMBERS)];
  const sized = () => [name(), maybe(() => ["[", expression(0), "]"])];
  const binder = (depth) => [sized(), maybe(() => ["in", expression(depth)])];
  const forall = (depth) => ["forall", commas(times(1, 3, () => binder(depth))), ":", expression(depth)];
  const matrix = (cell) => list("[", 1, 3, () => list("[", 0, 4, cell, "]"), "]");
  const primary = (depth) => {
    const inner = () => expression(depth - 1);
    if (depth <= 0) return pick([name, name, number, () => pick(["inf", "undefined", '"a // b"'])])();
    return pick([
      name,
      () => ["(", inner(), ")"],
      () => list("[", 0, 3, inner, "]"),
      () => list("[", 2, 25, number, "]"),
      () => matrix(number),
      () => matrix(inner),
      () => [name(), times(1, 2, () => list("(", 0, 3, inner, ")"))],
      () => [name(), "[", inner(), "]"],
      () => [name(), "[", maybe(inner), ":", maybe(inner), "]"],
      () => ["{", times(0, 2, () => ["let", name(), "=", inner(), ";"]), inner(), "}"],
      () => [
        "cases",
        "{",
        times(0, 2, () => [inner(), "=>", inner(), ","]),
        maybe(() => ["else", "=>", inner()]),
        "}",
      ],
      () => ["layers", list("(", 1, 1, () => expression(0), ")"), list("{", 0, 3, inner, "}")],
      () => [
        pick(["aff", "poly"]),
        "!",
        list("(", 1, 1, pick([inner, () => [matrix(number), "+", inner()]]), ")"),
      ],
      () => [pick(["-", "not"]), primary(depth - 1)],
      () => [times(1, 3, () => ["if", inner(), "then", inner(), "else"]), inner()],
      () => ["(", forall(depth - 1), ")"],
    ])();
  };
  const expression = (depth) => [
    primary(depth),
    maybe(() => times(1, 3, () => [pick(OPERATORS), primary(depth - 1)])),
  ];
  const declaration = () =>
    pick([
      () => ["let", name(), "=", expression(integer(0, 3))],
      () => ["fn", name(), times(1, 2, () => list("(", 0, 3, sized, ")")), "=", expression(integer(0, 2))],
      () => ["import", list("{", 0, 4, name, "}"), "from", '"C:\\specs\\a.pwl"'],
      () => ["assert", '"a label"', pick([forall, expression])(1)],
      () => ["assert", forall(1)],
    ])();
  return times(1, 3, () => [declaration(), maybe(() => ";")]).flat(Infinity);
}

/** Joins tokens with random white space, and with a numbered comment in this share of the gaps. */
export function randomLayout(random, tokens, commentShare) {
  let count = 0;
  const space = () => random.pick([" ", " ", " ", " ", "\n", "\t", "\n\n", "  \n "]);
  const comment = () =>
    random.pick([
      `// c${++count}\n`,
      `/// c${count}\n`,
      `/* c${count} */`,
      `/*c${count}*/`,
      `/* c${count}\n  more */`,
    ]);
  const gap = () => (random.next() < commentShare ? space() + comment() + gap() : space());
  return gap() + tokens.map((token) => token + gap()).join("");
}
