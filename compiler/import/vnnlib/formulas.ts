import { checkLimit } from "../limits.js";
import type { Term } from "./terms.js";
import { Misread } from "./tokens.js";

export type Formula = {
  kind: "formula";
  at: number;
  hasInputs: boolean;
  hasOutputs: boolean;
} & (
  | { op: "and" | "or"; parts: Formula[] }
  | { op: "not"; part: Formula }
  /** `left <= right`. */
  | { op: "atom"; left: Term; right: Term }
);

export function joined(op: "and" | "or", parts: Formula[], at: number): Formula {
  if (parts.length === 1) return parts[0];
  const hasInputs = parts.some((part) => part.hasInputs);
  return { kind: "formula", at, op, parts, hasInputs, hasOutputs: parts.some((part) => part.hasOutputs) };
}

function not(part: Formula): Formula {
  return {
    kind: "formula",
    at: part.at,
    op: "not",
    part,
    hasInputs: part.hasInputs,
    hasOutputs: part.hasOutputs,
  };
}

export const CONNECTIVES = new Map<string, (parts: Formula[], at: number) => Formula>([
  ["and", (parts, at) => joined("and", parts, at)],
  ["or", (parts, at) => joined("or", parts, at)],
  [
    "not",
    (parts, at) => {
      if (parts.length !== 1) throw new Misread(at, '"not" takes one formula');
      return not(parts[0]);
    },
  ],
  [
    "=>",
    (parts, at) => {
      if (parts.length < 2) throw new Misread(at, '"=>" needs at least two formulas');
      return joined("or", [...parts.slice(0, -1).map(not), parts[parts.length - 1]], at);
    },
  ],
]);

export const RELATIONS = ["<=", ">=", "<", ">", "=", "==", "!=", "distinct"];

/** Each pair of them is compared. */
const MOST_DISTINCT_TERMS = 64;

/** A comparison, or a chain of them. */
export function compared(relation: string, terms: Term[], at: number, inDim: number): Formula {
  if (terms.length < 2) throw new Misread(at, `"${relation}" needs at least two terms`);
  const atMost = (left: Term, right: Term): Formula => {
    const variables = [...left.weights.keys(), ...right.weights.keys()];
    const hasInputs = variables.some((variable) => variable < inDim);
    const hasOutputs = variables.some((variable) => variable >= inDim);
    return { kind: "formula", at, op: "atom", left, right, hasInputs, hasOutputs };
  };
  const equal = (a: Term, b: Term): Formula => joined("and", [atMost(a, b), atMost(b, a)], at);
  if (relation === "!=" || relation === "distinct") {
    checkLimit(terms.length, MOST_DISTINCT_TERMS, `terms in one "${relation}"`);
    return joined(
      "and",
      terms.flatMap((b, index) => terms.slice(0, index).map((a) => not(equal(a, b)))),
      at,
    );
  }
  const links = terms.slice(1).map((b, index) => {
    const a = terms[index];
    if (relation === "<=" || relation === ">=") return relation === "<=" ? atMost(a, b) : atMost(b, a);
    if (relation === "<" || relation === ">") return not(relation === "<" ? atMost(b, a) : atMost(a, b));
    return equal(a, b);
  });
  return joined("and", links, at);
}
