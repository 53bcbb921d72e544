// A cost near zero may have the wrong sign, and an edge may be long enough for that to matter. Most such
// costs are cancelled zeros, left where the goal is parallel to a face of the region.

import {
  canFall,
  canRise,
  columnVariables,
  constantAt,
  constraintAt,
  dim,
  get,
  getInt,
  goal,
  NOISE,
  objective,
  rowBytes,
  set,
  solvedRow,
  spareRow,
} from "./memory";
import { TINY } from "./tolerances";

function isTiny(column: i32): bool {
  return abs(get(objective, column)) < TINY && get(canRise, column) + get(canFall, column) > 0;
}

export function hasTinyCost(): bool {
  for (let column = 0; column < dim; column++) if (isTiny(column)) return true;
  return false;
}

/**
 * Whether the other costs alone make up the goal from the original rows, to within those rows' noise.
 * That shows the tiny ones to be zero, for far less than a rebuild.
 */
export function tinyCostsAreZero(): bool {
  const remainder = solvedRow;
  const errors = spareRow;
  const bytes = constantAt;
  const goalNoise = v128.load64_splat(goal + rowBytes, NOISE);
  for (let at: usize = 0; at < bytes; at += 16) {
    v128.store(remainder + at, v128.load(goal + at));
    v128.store(errors + at, f64x2.mul(goalNoise, f64x2.abs(v128.load(goal + at))));
  }
  for (let column = 0; column < dim; column++) {
    if (isTiny(column)) continue;
    const variable = getInt(columnVariables, column);
    const cost = get(objective, column);
    if (variable < dim) set(remainder, variable, get(remainder, variable) - cost);
    else subtractConstraint(remainder, errors, constraintAt(variable - dim), cost);
  }
  for (let input = 0; input < dim; input++) {
    if (!(abs(get(remainder, input)) <= get(errors, input))) return false;
  }
  return true;
}

function subtractConstraint(remainder: usize, errors: usize, constraint: usize, factor: f64): void {
  const factors = f64x2.splat(factor);
  const noise = v128.load64_splat(constraint + rowBytes, NOISE);
  const bytes = constantAt;
  for (let at: usize = 0; at < bytes; at += 16) {
    const terms = f64x2.mul(factors, v128.load(constraint + at));
    v128.store(remainder + at, f64x2.sub(v128.load(remainder + at), terms));
    v128.store(errors + at, f64x2.pmax(v128.load(errors + at), f64x2.mul(noise, f64x2.abs(terms))));
  }
}
