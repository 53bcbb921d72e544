import { asVectors, widthsDiffer } from "../expect.js";
import { add } from "../expressions/arithmetic.js";
import { setOf } from "../expressions/sets.js";
import type { Implementation } from "./builtin.js";

export const box: Implementation = (cx, args, node) => {
  const [lo, hi] = asVectors(cx, args) ?? [];
  if (!lo || !hi) return undefined;
  if (lo.width !== hi.width) {
    const hint = "give two numbers, or two vectors of the same width";
    return widthsDiffer(cx, args[0].node, lo.width, args[1].node, hi.width, hint);
  }
  const mixed = [lo, hi].findIndex(({ known }) => known?.some((bound) => Math.abs(bound) === Infinity));
  if (mixed >= 0) {
    const hint = "write the bound that varies as a comparison";
    return cx.fail(args[mixed].node, ["not-constant", "a bound with `inf` in it", hint]);
  }
  return setOf(cx, node, lo.width, { op: "in-box", lo: lo.operand, hi: hi.operand });
};

export const ball: Implementation = (cx, args, node) => {
  const [center, radius] = asVectors(cx, args) ?? [];
  if (!center || !radius) return undefined;
  if (radius.width !== 1 && radius.width !== center.width) {
    const hint = "give one radius, or one for each component of the center";
    return widthsDiffer(cx, args[0].node, center.width, args[1].node, radius.width, hint);
  }
  const lo = add(cx, node, center, radius, -1);
  const hi = lo.kind === "vector" ? add(cx, node, center, radius, 1) : lo;
  if (lo.kind !== "vector" || hi.kind !== "vector") return undefined;
  return setOf(cx, node, center.width, { op: "in-box", lo: lo.operand, hi: hi.operand });
};
