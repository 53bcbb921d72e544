// A box around the region, slightly too large, which settles most signs with no simplex at all.

import { setGoalToInput } from "./goal";
import {
  BOX_IS_TIGHT,
  center,
  constantOf,
  constraintAt,
  dim,
  get,
  level,
  lower,
  objective,
  REACH,
  ROW_COUNT,
  radius,
  recordBytes,
  rowBytes,
  rows,
  rowsEnd,
  scaleRow,
  set,
  upper,
} from "./memory";
import { setRowVariable, variableOf } from "./pivot";
import { AT_MAXIMUM, climb } from "./search";
import { DOUBT } from "./tolerances";

/** 1 or -1 if the row has that sign all over the box, else 0. */
export function signOverBox(row: usize): i32 {
  const bytes = rowBytes;
  let middles = f64x2.splat(0);
  let spreads = f64x2.splat(0);
  for (let at: usize = 0; at < bytes; at += 16) {
    const entries = v128.load(row + at);
    middles = f64x2.add(middles, f64x2.mul(entries, v128.load(center + at)));
    spreads = f64x2.add(spreads, f64x2.mul(f64x2.abs(entries), v128.load(radius + at)));
  }
  const middle = f64x2.extract_lane(middles, 0) + f64x2.extract_lane(middles, 1);
  const spread = f64x2.extract_lane(spreads, 0) + f64x2.extract_lane(spreads, 1);
  return <i32>(middle > spread) - <i32>(-middle > spread);
}

export function isBounded(): bool {
  let total: f64 = 0;
  for (let input = 0; input < dim; input++) total += get(radius, input);
  return total < Infinity;
}

function setInterval(input: i32, low: f64, high: f64): void {
  const bounded = isFinite(low) && isFinite(high);
  set(center, input, bounded ? low / 2 + high / 2 : 0);
  set(radius, input, high / 2 - low / 2 + DOUBT * (abs(low) + abs(high)));
}

function lowOf(input: i32): f64 {
  return max(get(lower, input), get(center, input) - get(radius, input));
}

function highOf(input: i32): f64 {
  return min(get(upper, input), get(center, input) + get(radius, input));
}

/** Follows a change to an input's own bounds. */
export function narrowBox(input: i32): void {
  setInterval(input, lowOf(input), highOf(input));
}

/** Shrinks the box to fit, at the price of two searches for each input, and drops rows that it makes needless. */
export function tightenBox(): void {
  store<i32>(level, 1, BOX_IS_TIGHT);
  for (let input = 0; input < dim; input++) {
    const low = -furthest(input, -1, -lowOf(input));
    setInterval(input, low, furthest(input, 1, highOf(input)));
  }
  dropLooseRows();
}

/** A bound on `sign · input`, which is known to be at most `known`. */
function furthest(input: i32, sign: f64, known: f64): f64 {
  const margin = DOUBT * load<f64>(level, REACH);
  setGoalToInput(input, sign, 0);
  const target = known === Infinity ? known : known - 16 * (margin + DOUBT * abs(known));
  if (climb(target, false) !== AT_MAXIMUM) return known;
  return min(known, constantOf(objective) + DOUBT * load<f64>(level, REACH));
}

/** A constraint that is positive all over the box touches the region nowhere. */
function dropLooseRows(): void {
  let last = rowsEnd() - recordBytes;
  for (let row = last; row >= rows; row -= recordBytes) {
    const variable = variableOf(row);
    if (variable < dim || signOverBox(constraintAt(variable - dim)) <= 0) continue;
    scaleRow(row, last, 1);
    setRowVariable(row, variableOf(last));
    last -= recordBytes;
    store<i32>(level, load<i32>(level, ROW_COUNT) - 1, ROW_COUNT);
  }
}
