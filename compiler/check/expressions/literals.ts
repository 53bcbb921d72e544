import type { Expression, Macro } from "../../../grammar/ast.js";
import type { Context } from "../context.js";
import { count, describe } from "../describe.js";
import { asConstant, asWeights } from "../expect.js";
import { affine } from "../functions.js";
import type { Matrix } from "../routine.js";
import { type Located, UNKNOWN, type Value } from "../values.js";
import { TRANSPOSED } from "./matrices.js";
import { setOf } from "./sets.js";

/** `M + b`, as affinitree's macros write an affine map. */
interface AffineParts {
  matrix: Matrix;
  matrixNode: Expression;
  bias?: Float64Array;
}

export function evaluateMacro(cx: Context, node: Macro): Value {
  const body = ungrouped(node.body);
  if (node.macro === "poly") return evaluatePoly(cx, node, body);
  if (body.kind === "comparison") return cx.fail(body, ["bad-literal", "aff"]);
  const parts = affineParts(cx, body);
  return parts ? affine(parts.matrix, parts.bias) : UNKNOWN;
}

const ungrouped = (node: Expression): Expression => (node.kind === "group" ? ungrouped(node.inner) : node);

function affineParts(cx: Context, node: Expression, bound?: Located): AffineParts | undefined {
  if (node.kind !== "sum") {
    const matrix = asWeights(cx, cx.locate(node), bound);
    return matrix && { matrix, matrixNode: node };
  }
  const [weights, ...shifts] = node.operands.map((operand) => cx.locate(operand));
  const matrixNode = weights.node;
  const matrix = asWeights(cx, weights, shifts[0]);
  const terms = shifts.map((shift) => rowConstants(cx, shift, matrix, matrixNode, "bias"));
  if (!matrix || !terms.every((term) => term !== undefined)) return undefined;
  const bias = new Float64Array(matrix.rows);
  for (const [index, term] of terms.entries()) {
    const sign = node.operators[index].text === "+" ? 1 : -1;
    for (let row = 0; row < bias.length; row++) bias[row] += sign * term[row];
  }
  if (bias.every(Number.isFinite)) return { matrix, matrixNode, bias };
  cx.fail(node, ["overflow"]);
  return undefined;
}

/** One constant for each row. A number spreads over the rows, but a list of one is taken as too short. */
export function rowConstants(
  cx: Context,
  item: Located,
  matrix: Matrix | undefined,
  matrixNode: Expression,
  noun: string,
): Float64Array | undefined {
  // Array files often hold a vector as a single row or column.
  const { value } = item;
  const isLine = value.kind === "matrix" && Math.min(value.rows, value.columns) === 1;
  const data = isLine ? value.data : asConstant(cx, item, `a ${noun}`);
  if (!data || !matrix) return undefined;
  if (data.length === matrix.rows) return data;
  if (data.length === 1 && item.node.kind !== "vector") return new Float64Array(matrix.rows).fill(data[0]);
  const hint = data.length === matrix.columns ? TRANSPOSED : `give the ${noun} one number for each row`;
  const widths = [
    `the ${noun} has ${count(data.length, "number")}`,
    `the matrix has ${count(matrix.rows, "row")}`,
  ] as const;
  const notes = [cx.note(matrixNode, describe({ ...matrix, kind: "matrix" }))];
  cx.fail(item.node, ["width-mismatch", ...widths, hint], { notes });
  return undefined;
}

function evaluatePoly(cx: Context, node: Macro, body: Expression): Value {
  if (body.kind === "error") return cx.evaluate(body);
  const relation = body.kind === "comparison" && body.operators.length === 1 ? body.operators[0].text : "";
  if (body.kind !== "comparison" || !/^[<>]/.test(relation)) return cx.fail(body, ["bad-literal", "poly"]);
  const [left, right] = body.operands;
  const bound = cx.locate(right);
  const parts = affineParts(cx, ungrouped(left), bound);
  const limits = rowConstants(cx, bound, parts?.matrix, parts?.matrixNode ?? left, "bound");
  if (!parts || !limits) return UNKNOWN;
  const { matrix, bias } = parts;
  const sign = relation.startsWith("<") ? 1 : -1;
  const bounds = limits.map((limit, row) => sign * (limit - (bias?.[row] ?? 0)) + 0);
  if (!bounds.every(Number.isFinite)) return cx.fail(body, ["overflow"]);
  cx.session.spend(matrix.data.length);
  const data = sign === 1 ? matrix.data : matrix.data.map((weight) => 0 - weight);
  return setOf(cx, node, matrix.columns, { op: "in-polytope", matrix: { ...matrix, data }, bounds });
}
