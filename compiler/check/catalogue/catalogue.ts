import { NAME_ERRORS } from "./names.js";
import { LIMIT_ERRORS, LINEARITY_ERRORS, VALUE_ERRORS } from "./numbers.js";
import { SHAPE_ERRORS } from "./shapes.js";
import { WARNINGS } from "./warnings.js";
import type { Wording } from "./wording.js";

/** Everything that the checker can say. The parser has its own codes. */
export const CATALOGUE = {
  ...NAME_ERRORS,
  ...SHAPE_ERRORS,
  ...LINEARITY_ERRORS,
  ...VALUE_ERRORS,
  ...LIMIT_ERRORS,
  ...WARNINGS,
};

export type Code = keyof typeof CATALOGUE;

/** A code and the facts that its entry asks for. */
export type Problem = { [C in Code]: [code: C, ...facts: Parameters<(typeof CATALOGUE)[C]>] }[Code];

export function word([code, ...facts]: Problem): Wording {
  return (CATALOGUE[code] as (...facts: unknown[]) => Wording)(...facts);
}

export const severityOf = (code: Code): "error" | "warning" => (code in WARNINGS ? "warning" : "error");

export const dependsOnValues = (code: Code): boolean =>
  code in VALUE_ERRORS || code === "index-out-of-range" || code === "bad-slice";
