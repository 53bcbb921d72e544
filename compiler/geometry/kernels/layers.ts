import { signOverBox, tightenBox } from "./box";
import { rowBytes, scaleRow } from "./memory";
import { BOTH, FAILS, sides } from "./region";

/**
 * A layer of ReLUs, leaky or not. From row `index` on, copies each row that is positive on the region
 * and scales each negative one by `slope`. Returns the first row that changes sign, or `count`.
 */
export function settleKinks(
  from: usize,
  to: usize,
  index: i32,
  count: i32,
  slope: f64,
  noise: f64,
  useBox: bool,
): i32 {
  if (useBox && index === 0) tightenBox();
  for (; index < count; index++) {
    const at = <usize>index * rowBytes;
    let sign = signOverBox(from + at);
    if (sign === 0) {
      const found = sides(from + at, noise, false);
      if (found === BOTH) break;
      sign = <i32>(found === FAILS);
    }
    scaleRow(to + at, from + at, sign > 0 ? 1 : slope);
  }
  return index;
}
