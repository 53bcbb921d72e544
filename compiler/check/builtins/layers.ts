import { shapeOf } from "../describe.js";
import { asConstant, asFunction, asWeights, asWhole, asWidth, widthsDiffer } from "../expect.js";
import { rowConstants } from "../expressions/literals.js";
import { accepts, affine, identity as identityOf, withinLimit } from "../functions.js";
import { INPUT, type Operand } from "../routine.js";
import { type Fn, outputAt, sizeAt } from "../values.js";
import { RoutineWriter } from "../writer.js";
import type { Implementation } from "./builtin.js";

export const identity: Implementation = (cx, [width]) => {
  const number = asWidth(cx, width);
  return number === undefined ? undefined : identityOf(number);
};

export const linear: Implementation = (cx, [weights, shift]) => {
  const matrix = asWeights(cx, weights, shift);
  const bias = shift && rowConstants(cx, shift, matrix, weights.node, "bias");
  return matrix && (bias || !shift) ? affine(matrix, bias) : undefined;
};

const slice = (writer: RoutineWriter, from: number, to?: number): Operand =>
  writer.write({ op: "slice", of: [INPUT], from, to });

function anyWidth(writer: RoutineWriter, result: Operand, shape: Pick<Fn, "output" | "least" | "input">): Fn {
  return { kind: "function", routine: writer.finish(result), size: writer.size, sizePerInput: 2, ...shape };
}

export const at: Implementation = (cx, [position, scalar], node) => {
  const index = asWhole(cx, position, "a component's index", 0);
  const fn = asFunction(cx, scalar, "pass the function itself, as in `at(0, relu)`");
  if (index === undefined || !fn?.routine) return undefined;
  if (!accepts(fn, 1) || outputAt(fn, 1) !== 1) {
    const found = `a function ${shapeOf(fn)}`;
    return cx.fail(scalar.node, [
      "wrong-kind",
      "a function from one number to one number",
      found,
      "`at` changes one component",
    ]);
  }
  const writer = new RoutineWriter();
  const call = writer.write(
    { op: "call", of: [slice(writer, index, index + 1)], routine: fn.routine },
    sizeAt(fn, 1),
  );
  const result = writer.write({
    op: "concat",
    of: [slice(writer, 0, index), call, slice(writer, index + 1)],
  });
  return withinLimit(cx, node, anyWidth(writer, result, { output: "same", least: index + 1 }));
};

export const classCharacterization: Implementation = (cx, [position]) => {
  const index = asWhole(cx, position, "the class", 0);
  if (index === undefined) return undefined;
  const writer = new RoutineWriter();
  const right = slice(writer, index, index + 1);
  const flag = writer.flag((yes, no) =>
    writer.write({ op: "compare", left: INPUT, relation: "<=", right, yes, no }),
  );
  return anyWidth(writer, flag, { output: 1, least: index + 1 });
};

export const infNorm: Implementation = (cx, args) => {
  const hint = "the bounds come first, then the input: `inf_norm(lo, hi)(v)`";
  const [lo, hi] = args.map((arg) => asConstant(cx, arg, "a bound of `inf_norm`", hint));
  if (!lo || !hi) return undefined;
  if (lo.length > 1 && hi.length > 1 && lo.length !== hi.length) {
    return widthsDiffer(cx, args[0].node, lo.length, args[1].node, hi.length);
  }
  const width = Math.max(lo.length, hi.length);
  const writer = new RoutineWriter();
  const flag = writer.flag((yes, no) => writer.write({ op: "in-box", point: INPUT, lo, hi, yes, no }));
  return anyWidth(writer, flag, { output: 1, input: width > 1 ? width : undefined });
};
