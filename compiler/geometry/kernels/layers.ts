import { signOverBox, tightenBox } from "./box";
import { BOX_IS_TIGHT, dim, get, largestTermOf, level, scaleRow, setLargestTerm, slotBytes } from "./memory";
import { larger } from "./pivot";
import { BOTH, FAILS, sides } from "./region";
import { COEFFICIENT_SLACK, EPSILON, TINY } from "./tolerances";

/** A new box costs two searches for each input, and saves at most one for each neuron that the old box leaves open. */
const OPEN_NEURONS_PER_INPUT: i32 = 2;

/** The error in a coefficient, relative to the largest term behind it. */
const TERM_ERROR: f64 = 64 * EPSILON;

/**
 * A layer of ReLUs, leaky or not. From row `index` on, copies each row that is positive on the region
 * and scales each negative one by `slope`. Returns the first row that changes sign, or `count`.
 */
export function settleKinks(from: usize, to: usize, index: i32, count: i32, slope: f64, noise: f64): i32 {
  if (index === 0 && newBoxPays(from, count)) tightenBox();
  for (; index < count; index++) {
    const at = <usize>index * slotBytes;
    let sign = signOverBox(from + at);
    if (sign === 0) {
      const found = sides(from + at, noiseOf(from + at, noise), false);
      if (found === BOTH) break;
      sign = <i32>(found === FAILS);
    }
    const positive = <f64>(sign > 0);
    const factor = positive + (1 - positive) * slope;
    scaleRow(to + at, from + at, factor);
    setLargestTerm(to + at, abs(factor) * largestTermOf(from + at));
  }
  return index;
}

/** The noise of a slot's row: `usual`, or more if the row is the small remainder of large terms. */
export function noiseOf(slot: usize, usual: f64): f64 {
  const error = (TERM_ERROR / COEFFICIENT_SLACK) * largestTermOf(slot);
  if (error === 0) return usual;
  let size: f64 = 0;
  for (let input = 0; input < dim; input++) {
    // The large terms may all have been in this column, and the others be small only by their units.
    if (get(slot, input) === 0) return usual;
    size = larger(size, abs(get(slot, input)));
  }
  return larger(usual, min(error / size, TINY / COEFFICIENT_SLACK));
}

function newBoxPays(from: usize, count: i32): bool {
  let missing = OPEN_NEURONS_PER_INPUT * dim;
  if (load<i32>(level, BOX_IS_TIGHT) || count <= missing) return false;
  for (let index = 0; index < count && missing >= 0; index++) {
    missing -= <i32>(signOverBox(from + <usize>index * slotBytes) === 0);
  }
  return missing < 0;
}
