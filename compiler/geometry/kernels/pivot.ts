// One step of the simplex method on a dictionary whose variables have bounds.

import {
  canFall,
  canRise,
  center,
  columnValues,
  columnVariables,
  constantAt,
  constantOf,
  constraintAt,
  DRIFT,
  dim,
  get,
  getInt,
  HIGH,
  LOW,
  level,
  lower,
  objective,
  places,
  REACH,
  radius,
  recordBytes,
  rowAt,
  rowBytes,
  rows,
  rowsEnd,
  scaleRow,
  set,
  setConstant,
  setInt,
  solvedRow,
  spans,
  upper,
  VARIABLE,
} from "./memory";
import { EPSILON, TINY } from "./tolerances";

/** The step that `ratioTest` found: the row that blocks it (0 if none does) and its length. */
export let leavingRow: usize = 0;
export let stepLength: f64 = 0;
/** The fastest that any variable changes along the step. */
export let columnSize: f64 = 0;

/** The most that the row given to `enteringColumn` can still rise. It is not finite if the box is not. */
export let headroom: f64 = 0;

export function lowerOf(variable: i32): f64 {
  return variable < dim ? get(lower, variable) : 0;
}

export function upperOf(variable: i32): f64 {
  return variable < dim ? get(upper, variable) : Infinity;
}

export function valueOfInput(input: i32): f64 {
  const place = getInt(places, input);
  return place >= 0 ? get(columnValues, place) : constantOf(rowAt(~place));
}

/** Gives a column its variable and value. */
export function setColumn(column: i32, variable: i32, value: f64): void {
  setInt(columnVariables, column, variable);
  set(columnValues, column, value);
  set(canRise, column, <f64>(value < upperOf(variable)));
  set(canFall, column, <f64>(value > lowerOf(variable)));
  set(spans, column, variable < dim ? 2 * get(radius, variable) : mostOverBox(constraintAt(variable - dim)));
  if (variable < dim) setInt(places, variable, column);
}

function mostOverBox(row: usize): f64 {
  const bytes = rowBytes;
  let sums = f64x2.splat(0);
  for (let at: usize = 0; at < bytes; at += 16) {
    const entries = v128.load(row + at);
    const middles = f64x2.mul(entries, v128.load(center + at));
    sums = f64x2.add(sums, f64x2.add(middles, f64x2.mul(f64x2.abs(entries), v128.load(radius + at))));
  }
  return f64x2.extract_lane(sums, 0) + f64x2.extract_lane(sums, 1);
}

export function setRowVariable(row: usize, variable: i32): void {
  store<f64>(row + rowBytes, lowerOf(variable), LOW);
  store<f64>(row + rowBytes, upperOf(variable), HIGH);
  store<i32>(row + rowBytes, variable, VARIABLE);
  if (variable < dim) setInt(places, variable, ~(<i32>((row - rows) / recordBytes)));
}

export function variableOf(row: usize): i32 {
  return load<i32>(row + rowBytes, VARIABLE);
}

/** The column that raises `sign · row` fastest, or -1 at its maximum. */
export function enteringColumn(row: usize, sign: f64): i32 {
  const signs = f64x2.splat(sign);
  let bestGains = f64x2.splat(0);
  let bestPairs = i32x4.splat(-1);
  let rises = f64x2.splat(0);
  const bytes = constantAt;
  for (let at: usize = 0; at < bytes; at += 16) {
    const costs = f64x2.mul(signs, v128.load(row + at));
    const rising = f64x2.mul(costs, v128.load(canRise + at));
    const gains = f64x2.pmax(rising, f64x2.mul(f64x2.neg(costs), v128.load(canFall + at)));
    bestPairs = v128.bitselect(i32x4.splat(<i32>at), bestPairs, f64x2.lt(bestGains, gains));
    bestGains = f64x2.pmax(bestGains, gains);
    const doubtfulGains = f64x2.add(f64x2.pmax(f64x2.splat(0), gains), f64x2.splat(TINY));
    rises = f64x2.add(rises, f64x2.mul(doubtfulGains, v128.load(spans + at)));
  }
  headroom = f64x2.extract_lane(rises, 0) + f64x2.extract_lane(rises, 1);
  const odd = f64x2.extract_lane(bestGains, 1) > f64x2.extract_lane(bestGains, 0);
  return select<i32>((i32x4.extract_lane(bestPairs, 2) >> 3) + 1, i32x4.extract_lane(bestPairs, 0) >> 3, odd);
}

/** Bland's rule, which cannot cycle: of the columns that help, the one with the first variable. */
export function firstEnteringColumn(row: usize): i32 {
  let best = -1;
  for (let column = 0; column < dim; column++) {
    if (gainOf(get(row, column), column) <= 0) continue;
    if (best < 0 || getInt(columnVariables, column) < getInt(columnVariables, best)) best = column;
  }
  return best;
}

function gainOf(cost: f64, column: i32): f64 {
  return larger(cost * get(canRise, column), -cost * get(canFall, column));
}

/** `max`, without the branches that WebAssembly's own needs for NaN. */
export function larger(a: f64, b: f64): f64 {
  return f64x2.extract_lane(f64x2.pmax(f64x2.splat(a), f64x2.splat(b)), 0);
}

function roomOfColumn(column: i32, direction: f64): f64 {
  const variable = getInt(columnVariables, column);
  return direction * ((direction > 0 ? upperOf(variable) : lowerOf(variable)) - get(columnValues, column));
}

/**
 * Finds how far `column` can move in `direction` before a variable meets a bound. No branch here could
 * be predicted, so there are none: lane 0 follows the lower bounds and lane 1 the upper.
 */
export function ratioTest(column: i32, direction: f64): void {
  const zero = f64x2.splat(0);
  const outwards = f64x2(-1, 1);
  const directions = f64x2.mul(outwards, f64x2.splat(direction));
  let lengths = f64x2.splat(roomOfColumn(column, direction));
  let blockers = zero;
  let sizes = f64x2.splat(1);
  const columnAt = (<usize>column) << 3;
  const valueAt = constantAt;
  const boundsAt = rowBytes;
  const stride = recordBytes;
  const end = rowsEnd();
  for (let row = rows; row < end; row += stride) {
    const speeds = f64x2.pmax(zero, f64x2.mul(directions, v128.load64_splat(row + columnAt)));
    const gaps = f64x2.sub(v128.load(row + boundsAt, LOW), v128.load64_splat(row + valueAt));
    const steps = f64x2.div(f64x2.pmax(zero, f64x2.mul(outwards, gaps)), speeds);
    blockers = i32x4.max_u(blockers, v128.and(f64x2.lt(steps, lengths), i32x4.splat(<i32>row)));
    lengths = f64x2.pmin(lengths, steps);
    sizes = f64x2.pmax(sizes, speeds);
  }
  const down = f64x2.extract_lane(lengths, 0);
  const up = f64x2.extract_lane(lengths, 1);
  leavingRow = <usize>(
    select<i32>(i32x4.extract_lane(blockers, 2), i32x4.extract_lane(blockers, 0), up < down)
  );
  stepLength = -larger(-up, -down);
  columnSize = larger(f64x2.extract_lane(sizes, 0), f64x2.extract_lane(sizes, 1));
}

/** The same for a rebuilt dictionary. It passes over bounds that are broken already, and breaks ties by Bland's rule. */
export function carefulRatioTest(column: i32, direction: f64): void {
  stepLength = roomOfColumn(column, direction);
  leavingRow = 0;
  columnSize = 1;
  for (let row = rows; row < rowsEnd(); row += recordBytes) {
    const rate = direction * get(row, column);
    if (rate === 0) continue;
    columnSize = larger(columnSize, abs(rate));
    const step = (load<f64>(row + rowBytes + (rate > 0 ? HIGH : LOW)) - constantOf(row)) / rate;
    const winsTie = step === stepLength && leavingRow !== 0 && variableOf(row) < variableOf(leavingRow);
    if (step < 0 || !(step < stepLength || winsTie)) continue;
    stepLength = step;
    leavingRow = row;
  }
}

/** Takes the step that `ratioTest` found. */
export function takeStep(column: i32, direction: f64): void {
  const reach = larger(load<f64>(level, REACH), stepLength * columnSize);
  store<f64>(level, reach, REACH);
  if (leavingRow === 0) {
    const variable = getInt(columnVariables, column);
    slide(column, direction > 0 ? upperOf(variable) : lowerOf(variable));
  } else {
    const rises = direction * get(leavingRow, column) > 0;
    pivot(
      leavingRow,
      column,
      direction * stepLength,
      load<f64>(leavingRow + rowBytes + (rises ? HIGH : LOW)),
    );
  }
}

/** Moves until `row` has the value `target`, which must be within the step that `ratioTest` found. */
export function pivotTo(row: usize, column: i32, target: f64): void {
  const change = (target - constantOf(row)) / get(row, column);
  store<f64>(level, larger(load<f64>(level, REACH), abs(change) * columnSize), REACH);
  pivot(row, column, change, target);
}

/** Moves a column's variable to `value`, with no change of basis. */
export function slide(column: i32, value: f64): void {
  const change = value - get(columnValues, column);
  const end = rowsEnd();
  for (let row = rows; row < end; row += recordBytes)
    setConstant(row, constantOf(row) + change * get(row, column));
  setConstant(objective, constantOf(objective) + change * get(objective, column));
  setColumn(column, getInt(columnVariables, column), value);
}

/** Moves the column's variable by `change` and swaps it with the row's, which comes to rest at `bound`. */
function pivot(pivotRow: usize, column: i32, change: f64, bound: f64): void {
  const bytes = rowBytes;
  const columnAt = (<usize>column) << 3;
  const inverse = 1 / load<f64>(pivotRow + columnAt);
  const solved = solvedRow;
  const size = solveFor(pivotRow, inverse, change);

  // Two rows at a time. The objective makes up the last pair, or stands in it twice.
  const stride = recordBytes;
  const last = rowsEnd() - stride;
  let row = rows;
  for (; row < last; row += 2 * stride) substitute(row, row + stride, solved, columnAt, inverse, bytes);
  substitute(select<usize>(row, objective, row === last), objective, solved, columnAt, inverse, bytes);

  scaleRow(pivotRow, solved, 1);
  store<f64>(pivotRow + columnAt, inverse);
  setConstant(pivotRow, get(columnValues, column) + change);
  const entering = getInt(columnVariables, column);
  setColumn(column, variableOf(pivotRow), bound);
  setRowVariable(pivotRow, entering);
  store<f64>(level, load<f64>(level, DRIFT) + EPSILON * columnSize * size, DRIFT);
}

/** Solves the row for the entering variable, with `change` as its constant. Returns its largest coefficient. */
function solveFor(pivotRow: usize, inverse: f64, change: f64): f64 {
  const last = rowBytes - 16;
  const factors = f64x2.splat(-inverse);
  let sizes = f64x2.abs(factors);
  for (let at: usize = 0; at < last; at += 16) {
    const entries = f64x2.mul(v128.load(pivotRow + at), factors);
    v128.store(solvedRow + at, entries);
    sizes = f64x2.pmax(sizes, f64x2.abs(entries));
  }
  // The constant goes in with its neighbour, since loading a vector that was stored in halves is slow.
  const neighbour = dim & 1 ? -inverse * load<f64>(pivotRow + last) : 0;
  v128.store(solvedRow + last, dim & 1 ? f64x2(neighbour, change) : f64x2(change, 0));
  return larger(abs(neighbour), larger(f64x2.extract_lane(sizes, 0), f64x2.extract_lane(sizes, 1)));
}

function substitute(a: usize, b: usize, solved: usize, columnAt: usize, inverse: f64, bytes: usize): void {
  const aFactors = v128.load64_splat(a + columnAt);
  const bFactors = v128.load64_splat(b + columnAt);
  let at: usize = 0;
  do {
    const entries = v128.load(solved + at);
    const aSums = f64x2.add(v128.load(a + at), f64x2.mul(aFactors, entries));
    const bSums = f64x2.add(v128.load(b + at), f64x2.mul(bFactors, entries));
    v128.store(a + at, aSums);
    v128.store(b + at, bSums);
    at += 16;
  } while (at < bytes);
  store<f64>(a + columnAt, f64x2.extract_lane(aFactors, 0) * inverse);
  store<f64>(b + columnAt, f64x2.extract_lane(bFactors, 0) * inverse);
}
