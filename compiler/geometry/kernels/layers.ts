import { signOverBox, tightenBox } from "./box";
import { BOX_IS_TIGHT, dim, level, rowBytes, scaleRow } from "./memory";
import { BOTH, FAILS, sides } from "./region";

/** A new box costs two searches for each input, and saves at most one for each neuron that the old box leaves open. */
const OPEN_NEURONS_PER_INPUT: i32 = 2;

/**
 * A layer of ReLUs, leaky or not. From row `index` on, copies each row that is positive on the region
 * and scales each negative one by `slope`. Returns the first row that changes sign, or `count`.
 */
export function settleKinks(from: usize, to: usize, index: i32, count: i32, slope: f64, noise: f64): i32 {
  if (index === 0 && newBoxPays(from, count)) tightenBox();
  for (; index < count; index++) {
    const at = <usize>index * rowBytes;
    let sign = signOverBox(from + at);
    if (sign === 0) {
      const found = sides(from + at, noise, false);
      if (found === BOTH) break;
      sign = <i32>(found === FAILS);
    }
    const positive = <f64>(sign > 0);
    scaleRow(to + at, from + at, positive + (1 - positive) * slope);
  }
  return index;
}

function newBoxPays(from: usize, count: i32): bool {
  let missing = OPEN_NEURONS_PER_INPUT * dim;
  if (load<i32>(level, BOX_IS_TIGHT) || count <= missing) return false;
  for (let index = 0; index < count && missing >= 0; index++) {
    missing -= <i32>(signOverBox(from + <usize>index * rowBytes) === 0);
  }
  return missing < 0;
}
