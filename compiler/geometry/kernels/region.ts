// Questions about the top level's region, and cuts of it. A region is convex and never empty. The
// simplex works on its closure; strict sides matter only when a question comes down to a face.

import { narrowBox } from "./box";
import { boundedInput, negateGoal, setGoal, setGoalToInput } from "./goal";
import {
  BOX_IS_TIGHT,
  CONSTRAINT_COUNT,
  clearRow,
  columnValues,
  constantOf,
  constraintAt,
  DRIFT,
  dim,
  get,
  getInt,
  goal,
  IS_STRICT,
  level,
  lower,
  makeRoomForConstraint,
  NOISE,
  OPEN_ABOVE,
  OPEN_BELOW,
  objective,
  openBounds,
  places,
  pop,
  push,
  REACH,
  ROW_COUNT,
  rowAt,
  rowBytes,
  rowsEnd,
  scaleRow,
  set,
  setInt,
  upper,
} from "./memory";
import { larger, pivotTo, setColumn, setRowVariable, slide, valueOfInput } from "./pivot";
import {
  CROSSES,
  climb,
  crossingColumn,
  distrustVertex,
  doubt,
  refresh,
  signOfMaximum,
  UNSURE,
} from "./search";
import { DRIFT_LIMIT } from "./tolerances";

/** Supplied by the host: `sides` in exact arithmetic, or 0 if the region has no point. */
declare function exactSides(row: usize, keepFaces: bool): i32;

/** The row is at most 0 somewhere; it is above 0 somewhere. */
export const HOLDS: i32 = 1;
export const FAILS: i32 = 2;
export const BOTH: i32 = 3;

/** Where `row <= 0` holds and fails. Unless `keepFaces`, a side that only touches the region is left out. */
export function sides(row: usize, noise: f64, keepFaces: bool): i32 {
  if (!setGoal(row, 1, noise)) return constantOf(row) > 0 ? FAILS : HOLDS;
  const startsBelow = constantOf(objective) < -doubt() && load<f64>(level, DRIFT) <= DRIFT_LIMIT;
  const above = signOfMaximum();
  if (above === UNSURE) return settleExactly(row, keepFaces, 1);
  if (above <= 0) return HOLDS;
  if (startsBelow) return BOTH;
  negateGoal();
  const below = signOfMaximum();
  if (below === UNSURE) return settleExactly(row, keepFaces, -1);
  return below > 0 || (below === 0 && keepFaces && faceIsInside(row, noise)) ? BOTH : FAILS;
}

/** A region can be empty in exact arithmetic and yet be reached by rounding. Then its vertex decides. */
function settleExactly(row: usize, keepFaces: bool, goalSign: f64): i32 {
  const atVertex = goalSign * constantOf(objective) > 0 ? FAILS : HOLDS;
  return exactSides(row, keepFaces) || atVertex;
}

/** By convexity, it is enough that each strict constraint on its own is met somewhere on the face. */
function faceIsInside(row: usize, noise: f64): bool {
  push();
  restrict(row, noise, true);
  let inside = true;
  for (let index = slackCount() - 1; index >= 0 && inside; index--) {
    if (isStrict(index) && setGoalToSlack(index)) inside = signOfMaximum() > 0;
  }
  pop();
  return inside;
}

/** Slacks are numbered: each input's lower and upper bound, and then the constraints. */
export function slackCount(): i32 {
  return 2 * dim + load<i32>(level, CONSTRAINT_COUNT);
}

export function isStrict(index: i32): bool {
  if (index >= 2 * dim) return load<bool>(constraintAt(index - 2 * dim) + rowBytes, IS_STRICT);
  return (getInt(openBounds, index >> 1) & (index & 1 ? OPEN_ABOVE : OPEN_BELOW)) !== 0;
}

/** The slack as a row, or 0 for a bound that is infinite. This may overwrite the goal. */
export function slackRow(index: i32): usize {
  if (index >= 2 * dim) return constraintAt(index - 2 * dim);
  return setGoalToSlack(index) ? goal : 0;
}

function setGoalToSlack(index: i32): bool {
  if (index >= 2 * dim) {
    const constraint = constraintAt(index - 2 * dim);
    return setGoal(constraint, 1, load<f64>(constraint + rowBytes, NOISE));
  }
  const constant = index & 1 ? get(upper, index >> 1) : -get(lower, index >> 1);
  if (constant === Infinity) return false;
  setGoalToInput(index >> 1, index & 1 ? -1 : 1, constant);
  return true;
}

/** Keeps the part where `row <= 0` holds, or where it fails. That part must not be empty. */
export function restrict(row: usize, noise: f64, holds: bool): void {
  if (!setGoal(row, holds ? -1 : 1, noise)) return;
  const crosses = constantOf(objective) < 0 && climb(0, false) === CROSSES;
  if (!crosses && constantOf(objective) < 0) distrustVertex();
  if (boundedInput >= 0) addBound(boundedInput, !holds, crosses);
  else addConstraint(!holds, crosses);
  store<i32>(level, 0, BOX_IS_TIGHT);
}

function addConstraint(strict: bool, crosses: bool): void {
  makeRoomForConstraint();
  const index = load<i32>(level, CONSTRAINT_COUNT);
  const constraint = constraintAt(index);
  scaleRow(constraint, goal, 1);
  store<f64>(constraint + rowBytes, load<f64>(goal + rowBytes, NOISE), NOISE);
  store<bool>(constraint + rowBytes, strict, IS_STRICT);
  store<i32>(level, index + 1, CONSTRAINT_COUNT);

  const row = rowsEnd();
  store<i32>(level, load<i32>(level, ROW_COUNT) + 1, ROW_COUNT);
  scaleRow(row, objective, 1);
  setRowVariable(row, dim + index);
  if (crosses) pivotTo(row, crossingColumn, 0);
}

/** A bound on one input needs no row, and is kept exactly. */
function addBound(input: i32, strict: bool, crosses: bool): void {
  const sign = get(goal, input);
  const bound = 0 - sign * constantOf(goal);
  const bounds = sign > 0 ? lower : upper;
  const side = sign > 0 ? OPEN_BELOW : OPEN_ABOVE;
  if (sign * bound < sign * get(bounds, input)) return;
  const kept = getInt(openBounds, input) & (bound === get(bounds, input) ? ~0 : ~side);
  setInt(openBounds, input, strict ? kept | side : kept);
  set(bounds, input, bound);
  narrowBox(input);

  const place = getInt(places, input);
  const outside = sign * valueOfInput(input) < sign * bound;
  if (place >= 0) {
    if (outside) store<f64>(level, larger(load<f64>(level, REACH), abs(bound)), REACH);
    if (outside) slide(place, bound);
    else setColumn(place, input, get(columnValues, place));
    return;
  }
  const row = rowAt(~place);
  setRowVariable(row, input);
  if (crosses) pivotTo(row, crossingColumn, bound);
}

/**
 * Writes a vertex where `row` is greatest to `result`. Returns `AT_MAXIMUM`; or `CROSSES`, with a ray
 * from that vertex along which it grows for ever in the next row of `result`; or `UNSURE`.
 */
export function maximize(row: usize, noise: f64, result: usize): i32 {
  if (!setGoal(row, 1, noise)) setGoalToInput(0, 0, 0);
  return report(result);
}

export function maximizeSlack(index: i32, result: usize): i32 {
  return setGoalToSlack(index) ? report(result) : -1;
}

function report(result: usize): i32 {
  climb(Infinity, false);
  refresh();
  const outcome = climb(Infinity, false);
  const ray = result + rowBytes;
  clearRow(ray);
  for (let input = 0; input < dim; input++) {
    set(result, input, min(max(valueOfInput(input), get(lower, input)), get(upper, input)));
    if (outcome !== CROSSES) continue;
    const place = getInt(places, input);
    const rate = place < 0 ? get(rowAt(~place), crossingColumn) : <f64>(place === crossingColumn);
    set(ray, input, copysign<f64>(1, get(objective, crossingColumn)) * rate);
  }
  return outcome;
}
