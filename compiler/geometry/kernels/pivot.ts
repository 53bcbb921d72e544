// One step of the simplex method on a dictionary whose variables have bounds.

import {
  canFall,
  canRise,
  columnValues,
  columnVariables,
  constantAt,
  constantOf,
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
  recordBytes,
  rowAt,
  rowBytes,
  rows,
  rowsEnd,
  set,
  setConstant,
  setInt,
  upper,
  VARIABLE,
} from "./memory";
import { EPSILON } from "./tolerances";

/** The step that `ratioTest` found: the row that blocks it (0 if none does) and its length. */
export let leavingRow: usize = 0;
export let stepLength: f64 = 0;
/** The fastest that any variable changes along the step. */
export let columnSize: f64 = 0;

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
  if (variable < dim) setInt(places, variable, column);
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
  let best = -1;
  let bestGain: f64 = 0;
  for (let column = 0; column < dim; column++) {
    const gain = gainOf(sign * get(row, column), column);
    if (gain > bestGain) {
      bestGain = gain;
      best = column;
    }
  }
  return best;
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

/**
 * Finds how far `column` can move in `direction` before a variable meets a bound.
 * `careful` passes over rows that are out of bounds already, and breaks ties by Bland's rule.
 */
export function ratioTest(column: i32, direction: f64, careful: bool): void {
  const variable = getInt(columnVariables, column);
  let length =
    direction * ((direction > 0 ? upperOf(variable) : lowerOf(variable)) - get(columnValues, column));
  let leaving: usize = 0;
  let size: f64 = 1;
  const columnAt = (<usize>column) << 3;
  const end = rowsEnd();
  for (let row = rows; row < end; row += recordBytes) {
    const rate = direction * load<f64>(row + columnAt);
    const speed = abs(rate);
    const bound = load<f64>(row + rowBytes + ((<usize>(rate > 0)) << 3));
    const room = (bound - load<f64>(row + constantAt)) * copysign<f64>(1, rate);
    size = larger(size, speed);
    if (careful) {
      if (speed === 0 || room < 0 || room / speed > length) continue;
      if (room / speed === length && (leaving === 0 || variableOf(leaving) < variableOf(row))) continue;
    } else if (!(room < length * speed) || speed === 0) continue;
    length = larger(room, 0) / speed;
    leaving = row;
  }
  leavingRow = leaving;
  stepLength = length;
  columnSize = size;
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
  setConstant(pivotRow, 0);
  let sizes = f64x2.splat(abs(inverse));
  for (let at: usize = 0; at < bytes; at += 16) {
    const solved = f64x2.mul(v128.load(pivotRow + at), f64x2.splat(-inverse));
    v128.store(pivotRow + at, solved);
    sizes = f64x2.pmax(sizes, f64x2.abs(solved));
  }
  setConstant(pivotRow, change);

  const end = rowsEnd();
  for (let row = rows; row < end; row += recordBytes) {
    if (row !== pivotRow) substitute(row, pivotRow, columnAt, inverse, bytes);
  }
  substitute(objective, pivotRow, columnAt, inverse, bytes);

  store<f64>(pivotRow + columnAt, inverse);
  setConstant(pivotRow, get(columnValues, column) + change);
  const entering = getInt(columnVariables, column);
  setColumn(column, variableOf(pivotRow), bound);
  setRowVariable(pivotRow, entering);
  const largestTerm = columnSize * larger(f64x2.extract_lane(sizes, 0), f64x2.extract_lane(sizes, 1));
  store<f64>(level, load<f64>(level, DRIFT) + EPSILON * largestTerm, DRIFT);
}

function substitute(row: usize, pivotRow: usize, columnAt: usize, inverse: f64, bytes: usize): void {
  const factor = load<f64>(row + columnAt);
  const factors = f64x2.splat(factor);
  for (let at: usize = 0; at < bytes; at += 16) {
    v128.store(row + at, f64x2.add(v128.load(row + at), f64x2.mul(factors, v128.load(pivotRow + at))));
  }
  store<f64>(row + columnAt, factor * inverse);
}
