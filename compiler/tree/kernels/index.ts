// AssemblyScript. Takes a block of points down a tree, one level at a time. No point waits for another, so the
// processor fetches the nodes of many at once, and no branch depends on which way a point goes.
// `../node-cache.ts` writes the nodes, and describes them.

/** Supplied by the host. Writes the node that `link` stands for, and returns what the link now holds. */
declare function fetchNode(link: usize): usize;

// The fields of a tree.
const INSIDE: usize = 4;
const FIRST_TERM: usize = 8;
const END_TERM: usize = 12;
const RANGES: usize = 16;

// The fields of a decision, after its two links.
const BOUND: usize = 8;
const COEFFICIENTS: usize = 16;

// A traveller is the addresses of a point, its value, the last decision that it met, and the link from there.
const VALUE: usize = 4;
const DECISION: usize = 8;
const LINK: usize = 12;
const TRAVELLER: usize = 16;

/** Sorting the travellers is slow beside a step, and a step after the last one only repeats it. */
const STEPS_BETWEEN_SORTS: i32 = 4;

/** Writes the values of `count` points, which a finite number must follow. `list` has room for `count + 1` travellers. */
export function evaluate(
  tree: usize,
  count: usize,
  inDim: usize,
  outDim: usize,
  points: usize,
  values: usize,
  list: usize,
): void {
  let end = list;
  for (let index: usize = 0; index < count; index++, end += TRAVELLER) {
    const point = points + 8 * index * inDim;
    store<usize>(end, point);
    store<usize>(end, values + 8 * index * outDim, VALUE);
    store<usize>(end, isInside(tree, point, 8 * inDim) ? tree + INSIDE : tree, LINK);
  }
  for (
    end = sort(list, end, 8 * inDim, 8 * outDim);
    end > list;
    end = sort(list, end, 8 * inDim, 8 * outDim)
  ) {
    // They go in pairs, so the last one gets a double.
    v128.store(end, v128.load(end - TRAVELLER));
    for (let steps = 0; steps < STEPS_BETWEEN_SORTS; steps++) {
      step(list, end, load<usize>(tree, FIRST_TERM), load<usize>(tree, END_TERM));
    }
  }
}

function isInside(tree: usize, point: usize, pointBytes: usize): bool {
  const signs = f64x2(-1, 1);
  let outside = f64x2.splat(0);
  for (let at: usize = 0; at < pointBytes; at += 8) {
    const sides = f64x2.mul(signs, v128.load64_splat(point + at));
    outside = v128.or(outside, f64x2.gt(sides, v128.load(tree + 2 * at, RANGES)));
  }
  return !v128.any_true(outside);
}

/** Gives their values to those that have reached a terminal, and keeps the others. Returns where those end. */
function sort(list: usize, end: usize, pointBytes: usize, valueBytes: usize): usize {
  let kept = list;
  for (let at = list; at < end; at += TRAVELLER) {
    const link = load<usize>(at, LINK);
    const node = load<i32>(link) < 0 ? fetchNode(link) : load<usize>(link);
    if (node & 1) {
      applyTerminal(node - 1, load<usize>(at), pointBytes, load<usize>(at, VALUE), valueBytes);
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

function applyTerminal(
  terminal: usize,
  point: usize,
  pointBytes: usize,
  value: usize,
  valueBytes: usize,
): void {
  for (let output: usize = 0; output < valueBytes; output += 16, terminal += 16) {
    let sums = f64x2.splat(0);
    for (let at: usize = 0; at < pointBytes; at += 8, terminal += 16) {
      sums = f64x2.add(sums, f64x2.mul(v128.load(terminal), v128.load64_splat(point + at)));
    }
    sums = f64x2.add(sums, v128.load(terminal));
    if (output + 8 < valueBytes) v128.store(value + output, sums);
    else v128.store64_lane(value + output, sums, 0);
  }
}
