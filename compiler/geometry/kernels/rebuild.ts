// Computes the dictionary again from the original rows, with an error bound beside each entry.
// An entry within its bound becomes exactly zero, so every sign in the result can be trusted.

import {
  columnValues,
  columnVariables,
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
  scaleRow,
  set,
  setConstant,
  setInt,
  spareRow,
} from "./memory";
import { larger, setColumn, setRowVariable, valueOfInput, variableOf } from "./pivot";
import { COEFFICIENT_SLACK, EPSILON, WRITTEN_NOISE } from "./tolerances";

let rowCount: i32 = 0;
/** In spare memory: each row's error bounds, its slack variable, and whether that belongs in a column. */
let errors: usize = 0;
let slacks: usize = 0;
let rowLeaves: usize = 0;
/** Whether each input belongs in a row. */
let inputEnters: usize = 0;
let coefficientSlack: f64 = 1;

export function rebuild(): void {
  rowCount = load<i32>(level, ROW_COUNT);
  errors = rowsEnd();
  ensureMemory(<u64>errors + <u64>(rowCount + 1) * <u64>(rowBytes + 8));
  slacks = errorsOf(rowCount + 1);
  rowLeaves = slacks + ((<usize>rowCount) << 2);
  inputEnters = spareRow;
  noteBasis();
  do startFromOriginals();
  while (!restoreBasis());
  settleValues();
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
  for (let input = 0; input < dim; input++)
    setColumn(input, input, getInt(inputEnters, input) ? 0 : get(point, input));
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
  const bounds = errorsOf(index);
  let value: f64 = 0;
  let largest = abs(constantOf(original));
  for (let input = 0; input < dim; input++) {
    const term = get(original, input) * get(columnValues, input);
    value += term;
    largest = larger(largest, larger(abs(term), abs(value)));
    set(bounds, input, noise * abs(get(original, input)));
  }
  scaleRow(entriesOf(index), original, 1);
  setEntry(index, dim, value + constantOf(original), noise * largest);
}

function setEntry(index: i32, column: i32, value: f64, error: f64): void {
  const cancelled = abs(value) <= (column < dim ? coefficientSlack * error : error);
  set(entriesOf(index), column, cancelled ? 0 : value);
  // A zero is taken as exact, or its error would swallow small terms that are added later.
  set(errorsOf(index), column, cancelled ? 0 : error);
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

/** A pivot that carries error bounds. Each is the largest of its sources; the noise levels allow for that. */
function eliminate(pivotIndex: i32, input: i32): void {
  const pivotRow = rowAt(pivotIndex);
  const pivotErrors = errorsOf(pivotIndex);
  const pivot = get(pivotRow, input);
  const pivotNoise = get(pivotErrors, input) / abs(pivot);
  set(pivotRow, input, -1);
  set(pivotErrors, input, 0);
  for (let column = 0; column <= dim; column++) {
    const solved = -get(pivotRow, column) / pivot;
    set(pivotRow, column, solved);
    set(pivotErrors, column, larger(get(pivotErrors, column) / abs(pivot), pivotNoise * abs(solved)));
  }
  for (let index = 0; index <= rowCount; index++) {
    const row = entriesOf(index);
    const factor = get(row, input);
    if (index === pivotIndex || factor === 0) continue;
    const bounds = errorsOf(index);
    const factorError = get(bounds, input);
    set(row, input, 0);
    set(bounds, input, 0);
    for (let column = 0; column <= dim; column++) {
      const solved = get(pivotRow, column);
      const added = larger(abs(factor) * get(pivotErrors, column), factorError * abs(solved));
      setEntry(index, column, get(row, column) + factor * solved, larger(get(bounds, column), added));
    }
  }
  setColumn(input, variableOf(pivotRow), 0);
  setRowVariable(pivotRow, input);
}

/** Puts inputs that are within error of a bound on it, and starts the measures of rounding afresh. */
function settleValues(): void {
  let largestEntry: f64 = 0;
  for (let index = 0; index < rowCount; index++) {
    const row = rowAt(index);
    const error = constantOf(errorsOf(index));
    const low = load<f64>(row + rowBytes, LOW);
    const high = load<f64>(row + rowBytes, HIGH);
    if (abs(constantOf(row) - low) <= error) setConstant(row, low);
    else if (abs(constantOf(row) - high) <= error) setConstant(row, high);
    for (let column = 0; column < dim; column++) largestEntry = larger(largestEntry, abs(get(row, column)));
  }
  let reach: f64 = 0;
  for (let input = 0; input < dim; input++) reach = larger(reach, abs(valueOfInput(input)));
  store<f64>(level, reach, REACH);
  store<f64>(level, EPSILON * largestEntry, DRIFT);
}
