import { Misread } from "./tokens.js";

/** A linear term. Variables are numbered with the inputs first, and then the outputs. */
export interface Term {
  kind: "term";
  at: number;
  weights: Map<number, number>;
  constant: number;
}

export function constantTerm(at: number, constant: number): Term {
  if (!Number.isFinite(constant)) throw new Misread(at, "this number is too large for a double");
  return { kind: "term", at, weights: new Map(), constant };
}

export function variableTerm(at: number, variable: number): Term {
  return { kind: "term", at, weights: new Map([[variable, 1]]), constant: 0 };
}

/** These take their operands apart, so that a long chain of sums is not copied at each step. */
export const ARITHMETIC = new Map<string, (operands: Term[], at: number) => Term>([
  ["+", sum],
  [
    "-",
    ([first, ...rest], at) => (rest.length > 0 ? sum([first, ...rest.map(negated)], at) : negated(first)),
  ],
  ["*", product],
  ["/", quotient],
]);

function sum(operands: Term[], at: number): Term {
  const { weights } = operands.reduce((most, term) => (term.weights.size > most.weights.size ? term : most));
  const constant = operands.reduce((total, term) => total + term.constant, 0);
  for (const term of operands) {
    if (term.weights === weights) continue;
    for (const [variable, weight] of term.weights)
      weights.set(variable, constantTerm(at, (weights.get(variable) ?? 0) + weight).constant);
  }
  return { ...constantTerm(at, constant), weights };
}

function negated(term: Term): Term {
  return mapped(term, term.at, (value) => 0 - value);
}

function mapped({ weights, constant }: Term, at: number, map: (value: number) => number): Term {
  for (const [variable, weight] of weights) weights.set(variable, constantTerm(at, map(weight)).constant);
  return { ...constantTerm(at, map(constant)), weights };
}

function product(operands: Term[], at: number): Term {
  return operands.reduce((left, right) => {
    const [term, factor] = right.weights.size === 0 ? [left, right] : [right, left];
    if (factor.weights.size > 0)
      throw new Misread(at, "this multiplies two variables", "only linear terms can be verified");
    return mapped(term, at, (value) => value * factor.constant);
  });
}

function quotient(operands: Term[], at: number): Term {
  if (operands.length < 2) throw new Misread(at, '"/" needs at least two operands');
  return operands.reduce((term, divisor) => {
    if (divisor.weights.size > 0)
      throw new Misread(at, "this divides by a variable", "only linear terms can be verified");
    if (divisor.constant === 0) throw new Misread(at, "this divides by zero");
    return mapped(term, at, (value) => value / divisor.constant);
  });
}
