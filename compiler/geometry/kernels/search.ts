// The simplex loop. It trusts a clear answer, and rebuilds the dictionary before an unclear one.

import {
  constantOf,
  DRIFT,
  dim,
  get,
  goal,
  HIGH,
  LOW,
  level,
  objective,
  REACH,
  ROW_COUNT,
  recordBytes,
  rowBytes,
  rows,
  rowsEnd,
} from "./memory";
import {
  carefulRatioTest,
  columnSize,
  enteringColumn,
  firstEnteringColumn,
  headroom,
  larger,
  leavingRow,
  pivotTo,
  ratioTest,
  stepLength,
  takeStep,
} from "./pivot";
import { rebuild, zerosAreSure } from "./rebuild";
import { hasTinyCost, tinyCostsAreZero } from "./tiny-costs";
import { DOUBT, DRIFT_LIMIT, TINY } from "./tolerances";

/** The goal is above the target at the vertex. */
export const ABOVE: i32 = 0;
/** It passes the target along `crossingColumn`, before any bound. That step is not taken. */
export const CROSSES: i32 = 1;
/** The vertex is a maximum, and not above the target. */
export const AT_MAXIMUM: i32 = 2;
/** Doubles cannot settle it: the search stalled, or too many digits were lost. */
export const UNSURE: i32 = 3;

export let crossingColumn: i32 = 0;

/** How near zero the goal must be for its sign to be unclear. */
export function doubt(): f64 {
  return DOUBT * (load<f64>(level, REACH) + abs(constantOf(goal)));
}

/**
 * Raises the goal until it is known whether it passes `target`.
 * With `exact`, the target must be 0, and the sign of a maximum can be trusted even when it is 0. The
 * search then ends as soon as the maximum is sure to be negative, which may be short of it.
 */
export function climb(target: f64, exact: bool): i32 {
  const patience = 50 + 4 * (dim + load<i32>(level, ROW_COUNT));
  let fresh = false;
  for (let steps = 0; steps < 4 * patience; steps++) {
    const cycling = steps > patience;
    if (fresh || (!cycling && load<f64>(level, DRIFT) <= DRIFT_LIMIT)) {
      const value = constantOf(objective);
      const margin = exact ? doubt() : 0;
      if (value > (fresh ? target : target + margin)) return ABOVE;
      const column = cycling ? firstEnteringColumn(objective) : enteringColumn(objective, 1);
      const cost = column < 0 ? 0 : get(objective, column);
      if (fresh) {
        if (column < 0) return zerosAreSure || (value !== 0 && !hasTinyCost()) ? AT_MAXIMUM : UNSURE;
      } else if (!exact || value < -margin) {
        if (exact && value + headroom < -margin) return AT_MAXIMUM;
        if (abs(cost) < TINY && (!hasTinyCost() || tinyCostsAreZero())) return AT_MAXIMUM;
      }
      if (column >= 0) {
        const direction = copysign<f64>(1, cost);
        if (cycling) carefulRatioTest(column, direction);
        else ratioTest(column, direction);
        if (fresh || isSafeStep(column, cost)) {
          crossingColumn = column;
          if (stepLength === Infinity || value + abs(cost) * stepLength > target + margin) return CROSSES;
          takeStep(column, direction);
          fresh = false;
          continue;
        }
      }
    }
    if (!refresh()) break;
    fresh = true;
  }
  return UNSURE;
}

/** The sign of the goal's maximum over the closed region, or `UNSURE`, which is positive. */
export function signOfMaximum(): i32 {
  const outcome = climb(0, true);
  if (outcome === UNSURE) return UNSURE;
  return outcome === AT_MAXIMUM ? -(<i32>(constantOf(objective) < 0)) : 1;
}

function isSafeStep(column: i32, cost: f64): bool {
  const least = TINY * columnSize;
  return abs(cost) > least && (leavingRow === 0 || abs(get(leavingRow, column)) > least);
}

/** Rebuilds the dictionary, and walks back into the region if rounding had led out of it. False if it cannot. */
export function refresh(): bool {
  for (let attempts = 8 + dim + load<i32>(level, ROW_COUNT); attempts > 0; attempts--) {
    rebuild();
    let row = rows;
    while (row < rowsEnd() && nearestAllowed(row) === constantOf(row)) row += recordBytes;
    if (row === rowsEnd()) return true;
    if (!stepTowards(row, nearestAllowed(row))) break;
  }
  distrustVertex();
  return false;
}

/** Makes the next search begin with a rebuild. */
export function distrustVertex(): void {
  store<f64>(level, Infinity, DRIFT);
}

function nearestAllowed(row: usize): f64 {
  return min(larger(constantOf(row), load<f64>(row + rowBytes, LOW)), load<f64>(row + rowBytes, HIGH));
}

function stepTowards(row: usize, bound: f64): bool {
  const gap = bound - constantOf(row);
  const column = enteringColumn(row, copysign<f64>(1, gap));
  if (column < 0) return false;
  const change = gap / get(row, column);
  const direction = copysign<f64>(1, change);
  carefulRatioTest(column, direction);
  if (abs(change) <= stepLength) pivotTo(row, column, bound);
  else takeStep(column, direction);
  return true;
}
