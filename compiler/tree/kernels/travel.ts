// Takes points down a tree one level at a time, each on its own path. No point waits for another, so the
// processor fetches the nodes of many at once, and no branch depends on which way a point goes.

import { applyTerminal, BOUND, COEFFICIENTS, END_TERM, FIRST_TERM, nodeAt, tree } from "./nodes";

// A traveller is the addresses of a point, its value, the last decision that it met, and the link from there.
const VALUE: usize = 4;
const DECISION: usize = 8;
const LINK: usize = 12;
const TRAVELLER: usize = 16;

/** Sorting the travellers is slow beside a step, and a step after the last one only repeats it. */
const STEPS_BETWEEN_SORTS: i32 = 4;

/** A party goes together, so its points and nodes should stay in the processor's cache. It has a place to spare. */
export const PARTY_BYTES: usize = 256 * TRAVELLER;

let party: usize = 0;
let partyEnd: usize = 0;

export function openTravellers(room: usize): void {
  party = room;
  partyEnd = room;
}

/** The point's value is written by the end of `finishTravellers`. */
export function addTraveller(point: usize, value: usize, link: usize): void {
  const traveller = partyEnd;
  store<usize>(traveller, point);
  store<usize>(traveller, value, VALUE);
  store<usize>(traveller, link, LINK);
  partyEnd = traveller + TRAVELLER;
  if (partyEnd + TRAVELLER === party + PARTY_BYTES) finishTravellers();
}

export function finishTravellers(): void {
  const list = party;
  for (let end = sort(list, partyEnd); end > list; end = sort(list, end)) {
    // They go in pairs, so the last one gets a double.
    v128.store(end, v128.load(end - TRAVELLER));
    for (let steps = 0; steps < STEPS_BETWEEN_SORTS; steps++) {
      step(list, end, load<usize>(tree, FIRST_TERM), load<usize>(tree, END_TERM));
    }
  }
  partyEnd = list;
}

/** Gives their values to those that have reached a terminal, and keeps the others. Returns where those end. */
function sort(list: usize, end: usize): usize {
  let kept = list;
  for (let at = list; at < end; at += TRAVELLER) {
    const node = nodeAt(load<usize>(at, LINK));
    if (node & 1) {
      applyTerminal(node - 1, load<usize>(at), load<usize>(at, VALUE));
    } else {
      store<u64>(kept, load<u64>(at));
      store<usize>(kept, node, DECISION);
      kept += TRAVELLER;
    }
  }
  return kept;
}

/** Each point of a pair has a lane of its own, so that its sum is added up in the usual order. */
function step(list: usize, end: usize, firstTerm: usize, endTerm: usize): void {
  for (let pair = list; pair < end; pair += 2 * TRAVELLER) {
    const a = load<usize>(pair);
    const b = load<usize>(pair, TRAVELLER);
    const aNode = load<usize>(pair, DECISION);
    const bNode = load<usize>(pair, TRAVELLER + DECISION);
    let sums = f64x2.splat(0);
    for (let at = firstTerm; at < endTerm; at += 16) {
      const aTerms = f64x2.mul(v128.load(aNode + at, COEFFICIENTS), v128.load(a + at));
      const bTerms = f64x2.mul(v128.load(bNode + at, COEFFICIENTS), v128.load(b + at));
      sums = f64x2.add(sums, v128.shuffle<f64>(aTerms, bTerms, 0, 2));
      sums = f64x2.add(sums, v128.shuffle<f64>(aTerms, bTerms, 1, 3));
    }
    const bounds = v128.load64_lane(bNode, v128.load64_zero(aNode, BOUND), 1, BOUND);
    const holds = <usize>i64x2.bitmask(f64x2.le(sums, bounds));
    follow(pair, aNode, aNode + 4 * (holds & 1));
    follow(pair + TRAVELLER, bNode, bNode + 2 * (holds & 2));
  }
}

/** A traveller stays where it is unless the link leads to a decision that has been copied. */
function follow(traveller: usize, decision: usize, link: usize): void {
  const next = load<usize>(link);
  store<usize>(traveller, select<usize>(decision, next, next & 1), DECISION);
  store<usize>(traveller, link, LINK);
}
