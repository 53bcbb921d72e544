// The simplex loop. It trusts a clear answer, and rebuilds the dictionary before an unclear one.

import {
  canFall,
  canRise,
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
  setConstant,
} from "./memory";
import {
  carefulRatioTest,
  columnSize,
  enteringColumn,
  firstEnteringColumn,
  larger,
  leavingRow,
  pivotTo,
  ratioTest,
  stepLength,
  takeStep,
} from "./pivot";
import { rebuild } from "./rebuild";
import { DOUBT, DRIFT_LIMIT, TINY } from "./tolerances";

/** The goal is above the target at the vertex. */
export const ABOVE: i32 = 0;
/** It passes the target along `crossingColumn`, before any bound. That step is not taken. */
export const CROSSES: i32 = 1;
/** The vertex is a maximum, and not above the target. */
export const AT_MAXIMUM: i32 = 2;
export const STALLED: i32 = 3;

export let crossingColumn: i32 = 0;

/** How near zero the goal must be for its sign to be unclear. */
export function doubt(): f64 {
  return DOUBT * (load<f64>(level, REACH) + abs(constantOf(goal)));
}

/**
 * Raises the goal until it is known whether it passes `target`.
 * With `exact`, the target must be 0, and the sign of a maximum can be trusted even when it is 0.
 */
export function climb(target: f64, exact: bool): i32 {
  const patience = 50 + 4 * (dim + load<i32>(level, ROW_COUNT));
  let fresh = false;
  for (let steps = 0; steps < 20 * patience; steps++) {
    const cycling = steps > patience;
    if (fresh || load<f64>(level, DRIFT) <= DRIFT_LIMIT) {
      const value = constantOf(objective);
      const margin = exact ? doubt() : 0;
      if (value > (fresh ? target : target + margin)) return ABOVE;
      const column = cycling ? firstEnteringColumn(objective) : enteringColumn(objective, 1);
      if (column < 0) {
        if (fresh || ((!exact || value < -margin) && !hasTinyCost())) return AT_MAXIMUM;
      } else if (fresh || !cycling) {
        const cost = get(objective, column);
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
    refresh();
    fresh = true;
  }
  return STALLED;
}

/** The sign of the goal's maximum over the closed region. A stall counts as positive: when unsure, keep. */
export function signOfMaximum(): i32 {
  return climb(0, true) === AT_MAXIMUM ? -(<i32>(constantOf(objective) < 0)) : 1;
}

function isSafeStep(column: i32, cost: f64): bool {
  const least = TINY * columnSize;
  return abs(cost) > least && (leavingRow === 0 || abs(get(leavingRow, column)) > least);
}

/** A cost near zero may have the wrong sign, and an edge may be long enough for that to matter. */
function hasTinyCost(): bool {
  for (let column = 0; column < dim; column++) {
    if (abs(get(objective, column)) < TINY && get(canRise, column) + get(canFall, column) > 0) return true;
  }
  return false;
}

/** Rebuilds the dictionary, and walks back into the region if rounding had led out of it. */
export function refresh(): void {
  rebuild();
  let attempts = 20 + 2 * (dim + load<i32>(level, ROW_COUNT));
  let row = rows;
  while (row < rowsEnd()) {
    const value = constantOf(row);
    const nearest = min(larger(value, load<f64>(row + rowBytes, LOW)), load<f64>(row + rowBytes, HIGH));
    if (nearest !== value && attempts-- > 0 && stepTowards(row, nearest)) {
      rebuild();
      row = rows;
    } else {
      // The region is known not to be empty, so what cannot be mended is noise.
      setConstant(row, nearest);
      row += recordBytes;
    }
  }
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
