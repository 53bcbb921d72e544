// Computes the dictionary again from the original rows, with an error bound beside each entry.
// An entry within its bound becomes exactly zero, so every sign in the result can be trusted.

import {
  columnValues,
  columnVariables,
  constantAt,
  constantOf,
  constraintAt,
  DRIFT,
  dim,
  ensureMemory,
  get,
  getInt,
  goal,
  HIGH,
  LOW,
  level,
  NOISE,
  objective,
  places,
  point,
  REACH,
  ROW_COUNT,
  rowAt,
  rowBytes,
  rowsEnd,
  set,
  setConstant,
  setInt,
  spareRow,
} from "./memory";
import { larger, setColumn, setRowVariable, valueOfInput, variableOf } from "./pivot";
import { COEFFICIENT_SLACK, EPSILON, LOST_DIGITS, WRITTEN_NOISE } from "./tolerances";

let rowCount: i32 = 0;
/** In spare memory: each row's error bounds, its slack variable, and whether that belongs in a column. */
let errors: usize = 0;
let slacks: usize = 0;
let rowLeaves: usize = 0;
/** Whether each input belongs in a row. */
let inputEnters: usize = 0;
let coefficientSlack: f64 = 1;

/** Whether the rebuilt dictionary's zeros are surely cancelled, and not lost in rounding. */
export let zerosAreSure = true;

export function rebuild(): void {
  rowCount = load<i32>(level, ROW_COUNT);
  errors = rowsEnd();
  ensureMemory(<u64>errors + <u64>(rowCount + 1) * <u64>(rowBytes + 8));
  slacks = errorsOf(rowCount + 1);
  rowLeaves = slacks + ((<usize>rowCount) << 2);
  inputEnters = spareRow;
  zerosAreSure = true;
  noteBasis();
  do startFromOriginals();
  while (!restoreBasis());
  findValues();
  restartMeasures();
}

/** The objective is handled as one more row. */
function entriesOf(index: i32): usize {
  return index < rowCount ? rowAt(index) : objective;
}

function errorsOf(index: i32): usize {
  return errors + <usize>index * rowBytes;
}

function noteBasis(): void {
  for (let input = 0; input < dim; input++) {
    set(point, input, valueOfInput(input));
    setInt(inputEnters, input, <i32>(getInt(places, input) < 0));
  }
  let column = 0;
  for (let index = 0; index < rowCount; index++) {
    let variable = variableOf(rowAt(index));
    setInt(rowLeaves, index, <i32>(variable < dim));
    while (variable < dim) variable = getInt(columnVariables, column++);
    setInt(slacks, index, variable);
  }
}

function startFromOriginals(): void {
  for (let input = 0; input < dim; input++) setColumn(input, input, get(point, input));
  coefficientSlack = 1;
  for (let index = 0; index < rowCount; index++) {
    setRowVariable(rowAt(index), getInt(slacks, index));
    copyOriginal(index, constraintAt(getInt(slacks, index) - dim));
  }
  copyOriginal(rowCount, goal);
}

function copyOriginal(index: i32, original: usize): void {
  const noise = load<f64>(original + rowBytes, NOISE);
  if (noise > WRITTEN_NOISE) coefficientSlack = COEFFICIENT_SLACK;
  const row = entriesOf(index);
  const bounds = errorsOf(index);
  const bytes = rowBytes;
  for (let at: usize = 0; at < bytes; at += 16) {
    const entries = v128.load(original + at);
    v128.store(row + at, entries);
    v128.store(bounds + at, f64x2.mul(f64x2.splat(noise), f64x2.abs(entries)));
  }
}

/** Pivots back to the noted basis. If that turns out singular, notes a smaller one and returns false. */
function restoreBasis(): bool {
  while (true) {
    let bestIndex = -1;
    let bestInput = -1;
    let bestSize: f64 = -1;
    for (let index = 0; index < rowCount; index++) {
      if (!getInt(rowLeaves, index) || variableOf(rowAt(index)) < dim) continue;
      for (let input = 0; input < dim; input++) {
        if (!getInt(inputEnters, input) || getInt(places, input) < 0) continue;
        const size = abs(get(rowAt(index), input));
        if (size > bestSize) {
          bestSize = size;
          bestIndex = index;
          bestInput = input;
        }
      }
    }
    if (bestIndex < 0) return true;
    if (bestSize === 0) {
      setInt(rowLeaves, bestIndex, 0);
      setInt(inputEnters, bestInput, 0);
      return false;
    }
    eliminate(bestIndex, bestInput);
  }
}

/** A pivot of the coefficients alone. Each error bound is the largest of its sources; the noise levels allow for that. */
function eliminate(pivotIndex: i32, input: i32): void {
  const pivotRow = rowAt(pivotIndex);
  const pivotErrors = errorsOf(pivotIndex);
  const pivot = get(pivotRow, input);
  const pivotNoise = get(pivotErrors, input) / abs(pivot);
  if (pivotNoise > LOST_DIGITS) zerosAreSure = false;
  set(pivotRow, input, -1);
  set(pivotErrors, input, 0);
  for (let column = 0; column < dim; column++) {
    const solved = -get(pivotRow, column) / pivot;
    set(pivotRow, column, solved);
    set(pivotErrors, column, larger(get(pivotErrors, column) / abs(pivot), pivotNoise * abs(solved)));
  }
  setConstant(pivotRow, 0);
  setConstant(pivotErrors, 0);
  for (let index = 0; index <= rowCount; index++) {
    if (index !== pivotIndex) substitute(entriesOf(index), errorsOf(index), pivotRow, pivotErrors, input);
  }
  setColumn(input, variableOf(pivotRow), 0);
  setRowVariable(pivotRow, input);
}

function substitute(row: usize, bounds: usize, pivotRow: usize, pivotErrors: usize, input: i32): void {
  const factor = get(row, input);
  if (factor === 0) return;
  const factors = f64x2.splat(factor);
  const factorErrors = f64x2.splat(get(bounds, input));
  const own = i64x2.splat(<i64>input);
  let columns = i64x2(0, 1);
  const bytes = constantAt;
  for (let at: usize = 0; at < bytes; at += 16) {
    // The pivot's column starts again from zero. The constant is left alone, since the pivot row has none.
    const replaced = i64x2.eq(columns, own);
    const solved = v128.load(pivotRow + at);
    const added = f64x2.pmax(
      f64x2.mul(f64x2.abs(factors), v128.load(pivotErrors + at)),
      f64x2.mul(factorErrors, f64x2.abs(solved)),
    );
    const error = f64x2.pmax(v128.andnot(v128.load(bounds + at), replaced), added);
    const sum = f64x2.add(v128.andnot(v128.load(row + at), replaced), f64x2.mul(factors, solved));
    // A zero is taken as exact, or its error would swallow small terms that are added later.
    const kept = f64x2.gt(f64x2.abs(sum), error);
    v128.store(row + at, v128.and(kept, sum));
    v128.store(bounds + at, v128.and(kept, error));
    columns = i64x2.add(columns, i64x2.splat(2));
  }
}

/**
 * A row is now its own constant plus a sum over the columns, each of which stands for an input, or for a
 * constraint less its constant. So a far bound brings no error to a row that does not depend on it.
 */
function findValues(): void {
  for (let column = 0; column < dim; column++) {
    const variable = getInt(columnVariables, column);
    set(
      point,
      column,
      variable < dim ? get(columnValues, column) : -constantOf(constraintAt(variable - dim)),
    );
  }
  for (let index = 0; index <= rowCount; index++)
    findValue(entriesOf(index), errorsOf(index), index < rowCount);
}

function findValue(row: usize, bounds: usize, hasLimits: bool): void {
  let sum: f64 = 0;
  let error = constantOf(bounds);
  for (let column = 0; column < dim; column++) {
    // Only now does the slack apply. So it takes a clearer coefficient to enter a basis than to keep it,
    // and the search does not go back and forth over one that is near the line.
    const kept = <f64>(abs(get(row, column)) > coefficientSlack * get(bounds, column));
    set(row, column, kept * get(row, column));
    sum += get(row, column) * get(point, column);
    error = larger(error, kept * get(bounds, column) * abs(get(point, column)));
  }
  const value = sum + constantOf(row);
  const low = hasLimits ? load<f64>(row + rowBytes, LOW) : 0;
  const high = hasLimits ? load<f64>(row + rowBytes, HIGH) : 0;
  // A long step along a coefficient that was cleared can overshoot a limit by the slack.
  const overshoot = hasLimits ? coefficientSlack * error : error;
  if (value <= low + error && value >= low - overshoot) setConstant(row, low);
  else if (value >= high - error && value <= high + overshoot) setConstant(row, high);
  else setConstant(row, value);
}

function restartMeasures(): void {
  let largestEntry: f64 = 0;
  for (let index = 0; index < rowCount; index++) {
    const row = rowAt(index);
    for (let column = 0; column < dim; column++) largestEntry = larger(largestEntry, abs(get(row, column)));
  }
  let reach: f64 = 0;
  for (let input = 0; input < dim; input++) reach = larger(reach, abs(valueOfInput(input)));
  store<f64>(level, reach, REACH);
  store<f64>(level, EPSILON * largestEntry, DRIFT);
}
