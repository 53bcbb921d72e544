// Takes many points down a tree together, as quicksort would. They are kept in columns, one for each input, and
// those at one node are neighbours. So a decision is read once for all of them, and only the few that are on the
// wrong side of the divide are moved. A last column has the addresses of each point and its value.

import { BOUND, COEFFICIENTS, END_TERM, FIRST_TERM, nodeAt, pointBytes, tree } from "./nodes";
import { addTraveller } from "./travel";

/** So few are quicker one by one. */
const FEW: usize = 12;

let columns: usize = 0;
let columnBytes: usize = 0;
let addresses: usize = 0;
/** A bit for each point at the present decision, set where it holds. */
let verdicts: usize = 0;
let size: usize = 0;

/** An odd number of the cache's lines, so that the columns do not compete for its places. */
function columnBytesFor(capacity: usize): usize {
  return 64 * (((capacity + 7) >> 3) | 1);
}

/** The verdicts take less than one more column. */
export function crowdBytes(capacity: usize, inDim: usize): usize {
  return (inDim + 2) * columnBytesFor(capacity);
}

export function openCrowd(room: usize, capacity: usize, inDim: usize): void {
  columns = room;
  columnBytes = columnBytesFor(capacity);
  addresses = columns + inDim * columnBytes;
  verdicts = addresses + columnBytes;
  size = 0;
}

export function addToCrowd(point: usize, value: usize): void {
  const stride = columnBytes;
  const end = point + pointBytes;
  let to = columns + 8 * size++;
  for (let from = point; from < end; from += 8, to += stride) store<f64>(to, load<f64>(from));
  store<usize>(to, point);
  store<usize>(to, value, 4);
}

/** Ends with every point a traveller. */
export function divideCrowd(link: usize): void {
  divide(link, 0, size);
}

/** It recurses into the smaller part alone, so it never goes deep. */
function divide(link: usize, first: usize, count: usize): void {
  while (count > FEW) {
    const decision = nodeAt(link);
    if (decision & 1) break;
    const holding = judge(decision, first, count);
    const failing = count - holding;
    separate(first, failing);
    if (holding < failing) {
      divide(decision + 4, first + failing, holding);
      link = decision;
      count = failing;
    } else {
      divide(decision, first, failing);
      link = decision + 4;
      first += failing;
      count = holding;
    }
  }
  for (let at = addresses + 8 * first; count > 0; count--, at += 8) {
    addTraveller(load<usize>(at), load<usize>(at, 4), link);
  }
}

/** Writes the verdicts, eight at a time, and returns how many hold. */
function judge(decision: usize, first: usize, count: usize): usize {
  const stride = columnBytes;
  const firstTerm = load<usize>(tree, FIRST_TERM);
  const endTerm = decision + load<usize>(tree, END_TERM);
  const start = columns + (firstTerm >> 3) * stride + 8 * first;
  const bound = v128.load64_splat(decision, BOUND);
  let holding: usize = 0;
  let verdict = verdicts;
  for (let done: usize = 0; done < count; done += 8, verdict++) {
    let a = f64x2.splat(0);
    let b = a;
    let c = a;
    let d = a;
    for (let term = decision + firstTerm, at = start + 8 * done; term < endTerm; term += 8, at += stride) {
      const coefficient = v128.load64_splat(term, COEFFICIENTS);
      a = f64x2.add(a, f64x2.mul(coefficient, v128.load(at)));
      b = f64x2.add(b, f64x2.mul(coefficient, v128.load(at, 16)));
      c = f64x2.add(c, f64x2.mul(coefficient, v128.load(at, 32)));
      d = f64x2.add(d, f64x2.mul(coefficient, v128.load(at, 48)));
    }
    const inCrowd = (1 << (<i32>min<usize>(count - done, 8))) - 1;
    const bits = (holdsAt(a, b, bound) | (holdsAt(c, d, bound) << 4)) & inCrowd;
    store<u8>(verdict, bits);
    holding += popcnt(bits);
  }
  return holding;
}

function holdsAt(low: v128, high: v128, bound: v128): i32 {
  return i32x4.bitmask(v128.shuffle<f32>(f64x2.le(low, bound), f64x2.le(high, bound), 0, 2, 4, 6));
}

/** Moves the points that fail to the front, each in exchange for one there that holds. */
function separate(first: usize, failing: usize): void {
  let partner = failing;
  for (let word: usize = 0; word < failing; word += 32) {
    let holding = load<u32>(verdicts + (word >> 3));
    if (failing - word < 32) holding &= (1 << (<u32>(failing - word))) - 1;
    for (; holding !== 0; holding &= holding - 1, partner++) {
      partner = nextFailing(partner);
      exchange(first + word + ctz(holding), first + partner);
    }
  }
}

function exchange(early: usize, late: usize): void {
  const stride = columnBytes;
  const end = verdicts;
  const distance = (late - early) << 3;
  for (let at = columns + 8 * early; at < end; at += stride) {
    const entry = load<u64>(at);
    store<u64>(at, load<u64>(at + distance));
    store<u64>(at + distance, entry);
  }
}

/** The first point from `index` on that fails. There must be one. */
function nextFailing(index: usize): usize {
  while (true) {
    const fails = ~load<u64>(verdicts + (index >> 3)) >> <u64>(index & 7);
    if (fails !== 0) return index + <usize>ctz(fails);
    index = (index & ~7) + 64;
  }
}
