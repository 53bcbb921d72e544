import type { Expression, Index, Range, Slice, Vector as VectorNode } from "../../../grammar/ast.js";
import type { Context } from "../context.js";
import { count } from "../describe.js";
import { asConstant, asVector, asVectors, asWhole, wrongKind } from "../expect.js";
import { LIMITS } from "../limits.js";
import {
  constant,
  dataOf,
  type Located,
  type MatrixValue,
  UNKNOWN,
  type Unknown,
  type Value,
  type Vector,
} from "../values.js";

/** @param element Evaluates one element. */
export function evaluateVector(cx: Context, node: VectorNode, element: (node: Expression) => Value): Value {
  if (node.elements.length === 0) return cx.fail(node, ["empty-vector"]);
  const literal = literalNumbers(node.elements);
  if (literal)
    return literal.length > LIMITS.width ? cx.fail(node, ["too-wide", literal.length]) : constant(literal);
  const items = node.elements.map((each) => ({ value: element(each), node: each }));
  const deeper = items.find(({ value }) => value.kind === "matrix");
  if (deeper) return wrongKind(cx, deeper, "a number or a row of numbers", "remove one pair of brackets");
  const vectors = asVectors(cx, items);
  if (!vectors) return UNKNOWN;
  const isRow = (vector: Vector, index: number): boolean =>
    items[index].node.kind === "vector" || (vector.width > 1 && dataOf(vector) !== undefined);
  if (vectors.every(isRow)) return matrixOfRows(cx, items);
  const nested = vectors.findIndex((vector) => vector.width > 1);
  if (nested >= 0) return cx.fail(items[nested].node, ["nested-vector", vectors[nested].width]);
  return concat(cx, node, vectors);
}

/** The fast way through a row of weights. */
function literalNumbers(elements: Expression[]): Float64Array | undefined {
  const data = new Float64Array(elements.length);
  for (let index = 0; index < elements.length; index++) {
    const element = elements[index];
    if (element.kind !== "number") return undefined;
    data[index] = element.value + 0;
  }
  return data;
}

function matrixOfRows(cx: Context, items: Located[]): Value {
  const rows: Float64Array[] = [];
  for (const item of items) {
    const row = asConstant(cx, item, "a matrix", "a vector has one pair of brackets: `[x, y]`");
    if (!row) return UNKNOWN;
    if (rows.length > 0 && row.length !== rows[0].length) {
      const notes = [cx.note(items[0].node, count(rows[0].length, "number"))];
      return cx.fail(item.node, ["ragged-matrix", rows.length, row.length, rows[0].length], { notes });
    }
    rows.push(row);
  }
  return { kind: "matrix", rows: rows.length, columns: rows[0].length, data: joined(cx, rows) };
}

function joined(cx: Context, parts: Float64Array[]): Float64Array {
  const length = parts.reduce((total, part) => total + part.length, 0);
  cx.session.spend(length);
  const data = new Float64Array(length);
  let offset = 0;
  for (const part of parts) {
    data.set(part, offset);
    offset += part.length;
  }
  return data;
}

const knownOf = (vector: Vector): Float64Array | undefined => dataOf(vector) ?? vector.known;

export function concat(cx: Context, range: Range, parts: Vector[]): Vector | Unknown {
  if (parts.length === 1) return parts[0];
  const width = parts.reduce((total, part) => total + part.width, 0);
  if (width > LIMITS.width) return cx.fail(range, ["too-wide", width]);
  const pieces = parts.some(knownOf)
    ? parts.map((part) => knownOf(part) ?? unknownComponents(part))
    : undefined;
  const known = pieces && joined(cx, pieces);
  if (known && parts.every(dataOf)) return constant(known);
  const whole = cx.compute(range, { op: "concat", of: parts.map((part) => part.operand) }, width);
  return known && whole.kind === "vector" ? { ...whole, known } : whole;
}

const unknownComponents = ({ width }: Vector): Float64Array => new Float64Array(width).fill(Number.NaN);

export function slice(cx: Context, range: Range, vector: Vector, from: number, to: number): Vector | Unknown {
  if (to - from === vector.width) return vector;
  const known = knownOf(vector)?.subarray(from, to);
  if (known && (dataOf(vector) || !known.some(Number.isNaN))) return constant(known);
  const part = cx.compute(range, { op: "slice", of: [vector.operand], from, to }, to - from);
  return known && part.kind === "vector" ? { ...part, known } : part;
}

function indexable(cx: Context, node: Expression): Vector | MatrixValue | undefined {
  const item = cx.locate(node);
  return item.value.kind === "matrix" ? item.value : asVector(cx, item);
}

const extent = (target: Vector | MatrixValue): [length: number, noun: string] =>
  target.kind === "matrix" ? [target.rows, "row"] : [target.width, "component"];

export function evaluateIndex(cx: Context, node: Index): Value {
  const target = indexable(cx, node.target);
  const index = asWhole(cx, cx.locate(node.index), "an index");
  if (!target || index === undefined) return UNKNOWN;
  const [length, noun] = extent(target);
  if (index < 0 || index >= length) return cx.fail(node.index, ["index-out-of-range", index, length, noun]);
  if (target.kind === "vector") return slice(cx, node, target, index, index + 1);
  return constant(target.data.subarray(index * target.columns, (index + 1) * target.columns));
}

export function evaluateSlice(cx: Context, node: Slice): Value {
  const target = indexable(cx, node.target);
  const bound = (given: Expression | undefined, otherwise: number) =>
    given ? asWhole(cx, cx.locate(given), "the bound of a slice") : otherwise;
  const [length, noun] = target ? extent(target) : [0, ""];
  const [from, to] = [bound(node.from, 0), bound(node.to, length)];
  if (!target || from === undefined || to === undefined) return UNKNOWN;
  if (from < 0 || to > length || from >= to) {
    return cx.fail({ start: node.target.end, end: node.end }, ["bad-slice", from, to, length, noun]);
  }
  if (target.kind === "vector") return slice(cx, node, target, from, to);
  const data = target.data.subarray(from * target.columns, to * target.columns);
  return { ...target, rows: to - from, data };
}
