// One row applied to many points. `order` lists the points by index, and a run of it is a group.

let terms: usize = 0;
let order: usize = 0;
let points: usize = 0;
let values: usize = 0;
let sums: usize = 0;
let pointBytes: usize = 0;
let valueBytes: usize = 0;

/** A term is an input's index as an integer, padding, and its coefficient. */
const TERM_BYTES: usize = 16;

/** `order` and `sums` need room for three more points than there are. */
export function layOut(
  inDim: usize,
  outDim: usize,
  termsAt: usize,
  pointsAt: usize,
  valuesAt: usize,
  sumsAt: usize,
  orderAt: usize,
): void {
  pointBytes = inDim << 3;
  valueBytes = outDim << 3;
  terms = termsAt;
  points = pointsAt;
  values = valuesAt;
  sums = sumsAt;
  order = orderAt;
}

function pointAt(place: usize): usize {
  return <usize>load<u32>(order + (place << 2));
}

function pair(first: usize, second: usize): v128 {
  return v128.load64_lane(second, v128.load64_zero(first), 1);
}

/** Four points at a time, each in a lane of its own, so that each sum is added up in the usual order. */
function sumTerms(count: usize, from: usize, to: usize): void {
  const start = terms;
  const end = start + count * TERM_BYTES;
  for (let place = from; place < to; place += 4) {
    const a = points + pointAt(place) * pointBytes;
    const b = points + pointAt(place + 1) * pointBytes;
    const c = points + pointAt(place + 2) * pointBytes;
    const d = points + pointAt(place + 3) * pointBytes;
    let low = f64x2.splat(0);
    let high = f64x2.splat(0);
    for (let term = start; term < end; term += TERM_BYTES) {
      const input = (<usize>load<u32>(term)) << 3;
      const factor = v128.load64_splat(term, 8);
      low = f64x2.add(low, f64x2.mul(factor, pair(a + input, b + input)));
      high = f64x2.add(high, f64x2.mul(factor, pair(c + input, d + input)));
    }
    v128.store(sums + (place << 3), low);
    v128.store(sums + (place << 3), high, 16);
  }
}

/** Moves the points whose sum is at most `bound` to the front, with no branch to guess. Returns where they end. */
export function split(count: usize, bound: f64, from: usize, to: usize): usize {
  sumTerms(count, from, to);
  const list = order;
  const found = sums;
  let middle = from;
  for (let place = from; place < to; place++) {
    const point = load<u32>(list + (place << 2));
    store<u32>(list + (place << 2), load<u32>(list + (middle << 2)));
    store<u32>(list + (middle << 2), point);
    middle += <usize>(load<f64>(found + (place << 3)) <= bound);
  }
  return middle;
}

/** Writes each point's value under the terminal whose rows `[a…, c]` stand in place of the terms. */
export function assign(from: usize, to: usize): void {
  const width = pointBytes;
  for (let place = from; place < to; place++) {
    const point = points + pointAt(place) * width;
    const value = values + pointAt(place) * valueBytes;
    for (let output: usize = 0, row = terms; output < valueBytes; output += 8, row += width + 8) {
      let sum: f64 = 0;
      for (let input: usize = 0; input < width; input += 8)
        sum += load<f64>(row + input) * load<f64>(point + input);
      store<f64>(value + output, sum + load<f64>(row + width));
    }
  }
}
