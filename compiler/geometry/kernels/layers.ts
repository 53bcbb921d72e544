// A layer of ReLUs, leaky or not. A neuron that keeps its sign on a region keeps it on every part of that
// region. So each is asked before the region is cut, and only those still open are asked again after.

import { signOverBox, tightenBox } from "./box";
import { BOX_IS_TIGHT, dim, getInt, level, setInt, slotBytes } from "./memory";
import { BOTH, FAILS, sides } from "./region";
import { noiseOf, scaleSlot } from "./slots";

/** A new box costs two searches for each input, and saves at most one for each neuron that the old box leaves open. */
const OPEN_NEURONS_PER_INPUT: i32 = 2;

/** Looking further ahead saves little more, and would put off the first region of a very wide layer. */
const SPLITS_AHEAD: i32 = 4;

/**
 * A settled neuron is marked with the `first` of the call that settled it. That grows along a path, so a
 * mark below the present `first` is from this path, and any other is left over from a side already walked.
 */
const OPEN: i32 = i32.MAX_VALUE;

/**
 * From neuron `first` on, copies each row that is positive on the region and scales each negative one by
 * `slope`. Returns the first neuron that changes sign, or `count`. `marks` has an integer for each neuron.
 */
export function settleKinks(
  from: usize,
  to: usize,
  marks: usize,
  first: i32,
  count: i32,
  slope: f64,
  noise: f64,
): i32 {
  let open = reopen(marks, first, count);
  if (first === 0) {
    open = settleByBox(from, to, marks, count, slope);
    if (open > OPEN_NEURONS_PER_INPUT * dim && !load<i32>(level, BOX_IS_TIGHT)) {
      tightenBox();
      open = settleByBox(from, to, marks, count, slope);
    }
  }
  let split = count;
  let splits = 0;
  for (let index = first; open > 0 && splits < SPLITS_AHEAD; index++) {
    if (getInt(marks, index) !== OPEN) continue;
    open--;
    const at = <usize>index * slotBytes;
    const found = sides(from + at, noiseOf(from + at, noise), false);
    if (found === BOTH) {
      split = min(split, index);
      splits++;
    } else {
      scaleSlot(to + at, from + at, select<f64>(1, slope, found === FAILS));
      setInt(marks, index, first);
    }
  }
  return split;
}

/** Returns how many are open. */
function reopen(marks: usize, first: i32, count: i32): i32 {
  let open = 0;
  for (let index = first; index < count; index++) {
    const isOpen = getInt(marks, index) >= first;
    setInt(marks, index, select<i32>(OPEN, getInt(marks, index), isOpen));
    open += <i32>isOpen;
  }
  return open;
}

/** Returns how many stay open. Their rows are written too, which costs less than a branch. */
function settleByBox(from: usize, to: usize, marks: usize, count: i32, slope: f64): i32 {
  let open = 0;
  for (let index = 0; index < count; index++) {
    if (getInt(marks, index) !== OPEN) continue;
    const at = <usize>index * slotBytes;
    const sign = signOverBox(from + at);
    const positive = <f64>(sign > 0);
    scaleSlot(to + at, from + at, positive + (1 - positive) * slope);
    setInt(marks, index, select<i32>(OPEN, 0, sign === 0));
    open += <i32>(sign === 0);
  }
  return open;
}
