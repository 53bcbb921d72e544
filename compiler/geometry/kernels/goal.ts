// The function that a search maximises.

import {
  clearRow,
  columnValues,
  constantAt,
  constantOf,
  dim,
  get,
  getInt,
  goal,
  NOISE,
  objective,
  places,
  rowAt,
  rowBytes,
  scaleRow,
  set,
  setConstant,
} from "./memory";
import { larger } from "./pivot";
import { WRITTEN_NOISE } from "./tolerances";

/** Supplied by the host. It throws. */
declare function overflowed(): void;

/** The input that the goal bounds exactly, as in `x <= 3`, or -1. */
export let boundedInput: i32 = -1;

/**
 * Makes `sign · row` the goal, scaled by a power of two so that its largest coefficient is near 1.
 * Returns false if it is constant for every input that a double can hold.
 */
export function setGoal(row: usize, sign: f64, noise: f64): bool {
  let largest: f64 = 0;
  let total: f64 = 0;
  for (let input = 0; input < dim; input++) {
    const size = abs(get(row, input));
    largest = larger(largest, size);
    total += size;
  }
  if (!isFinite(total) || !isFinite(constantOf(row))) overflowed();
  if (largest === 0) return false;
  const exponent = min<u64>(max<u64>(reinterpret<u64>(largest) >> 52, 1), 2045);
  const scale = reinterpret<f64>((2046 - exponent) << 52);
  scaleRow(goal, row, sign * scale);
  boundedInput = noise <= WRITTEN_NOISE && total * scale === 1 ? loneInput() : -1;
  store<f64>(goal + rowBytes, boundedInput < 0 ? noise : 0, NOISE);
  if (!isFinite(constantOf(goal))) return false;
  expressGoal();
  return true;
}

export function setGoalToInput(input: i32, sign: f64, constant: f64): void {
  clearRow(goal);
  set(goal, input, sign);
  setConstant(goal, constant);
  store<f64>(goal + rowBytes, 0, NOISE);
  const place = getInt(places, input);
  if (place < 0) {
    scaleRow(objective, rowAt(~place), sign);
    setConstant(objective, constantOf(objective) + constant);
  } else {
    clearRow(objective);
    set(objective, place, sign);
    setConstant(objective, sign * get(columnValues, place) + constant);
  }
}

export function negateGoal(): void {
  scaleRow(goal, goal, -1);
  scaleRow(objective, objective, -1);
}

function loneInput(): i32 {
  let found = -1;
  for (let input = 0; input < dim; input++) {
    if (get(goal, input) === 0) continue;
    if (found >= 0) return -1;
    found = input;
  }
  return found;
}

/** Writes the goal over the dictionary's columns, with its value at the vertex. */
function expressGoal(): void {
  const bytes = rowBytes;
  const target = objective;
  clearRow(target);
  let value = constantOf(goal);
  for (let input = 0; input < dim; input++) {
    const place = getInt(places, input);
    if (place >= 0) continue;
    const row = rowAt(~place);
    const factors = f64x2.splat(get(goal, input));
    for (let at: usize = 0; at < bytes; at += 16) {
      v128.store(target + at, f64x2.add(v128.load(target + at), f64x2.mul(factors, v128.load(row + at))));
    }
  }
  for (let input = 0; input < dim; input++) {
    const place = getInt(places, input);
    if (place < 0) continue;
    set(target, place, get(target, place) + get(goal, input));
    value += get(goal, input) * get(columnValues, place);
  }
  store<f64>(target + constantAt, constantOf(target) + value);
}
