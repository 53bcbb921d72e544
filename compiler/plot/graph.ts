import { NO_NODE, rowsOf, type TreeStore } from "../tree/store.js";
import type { Break, Interval, Segment, SegmentEnd } from "./data.js";
import { descend, valueAt } from "./descend.js";
import { extentOf } from "./window.js";

/** Two pieces meet if they differ by less than this, relative to the terms of their sums. */
const MEETING = 1e-11;
/** But a gap of this share of the plot's height shows, so it is a jump whatever the terms. */
const VISIBLE = 1e-3;

type Bound = Pick<SegmentEnd, "x" | "closed">;

/** The pieces, from left to right, of a compiled tree of one input that is undefined outside `window`. */
export function segmentsOf(tree: TreeStore, [lo, hi]: Interval): Segment[] {
  const whole = { from: { x: lo, closed: true }, to: { x: hi, closed: true } };
  const pieces = descend(tree, whole, ({ from, to }, [a, c], holds) => {
    // The tree has no empty path, so only rounding can put a cut outside its interval.
    const x = Math.min(Math.max(c / a + 0, from.x), to.x);
    return a > 0 === holds ? { from, to: { x, closed: holds } } : { from: { x, closed: holds }, to };
  });
  const segments: Segment[] = [];
  for (const [node, { from, to }] of pieces) {
    if (node === NO_NODE) continue;
    const end = (bound: Bound): SegmentEnd => ({
      ...bound,
      values: Array.from({ length: tree.outDim }, (_, output) => valueAt(tree, node, [bound.x], output)),
    });
    segments.push({ node, from: end(from), to: end(to) });
  }
  return segments;
}

interface Touch extends SegmentEnd {
  node: number;
  /** The side of `x` that the segment lies on; neither for an isolated point. */
  side?: "left" | "right";
}

/** Every place in the window where an output is not continuous. */
export function breaksOf(tree: TreeStore, segments: Segment[], [lo, hi]: Interval): Break[] {
  const touchesByX = new Map<number, Touch[]>();
  for (const { node, from, to } of segments) {
    const touches: Touch[] =
      from.x === to.x
        ? [{ ...from, node, closed: true }]
        : [
            { ...from, node, side: "right" },
            { ...to, node, side: "left" },
          ];
    for (const touch of touches) touchesByX.set(touch.x, [...(touchesByX.get(touch.x) ?? []), touch]);
  }
  const heights = Array.from({ length: tree.outDim }, (_, output) => {
    const [least, most] = extentOf(
      segments.flatMap(({ from, to }) => [from.values[output], to.values[output]]),
    );
    return most - least;
  });
  const breaks: Break[] = [];
  for (const [x, touches] of touchesByX) {
    const reaches = (side: Touch["side"]): boolean => touches.some((touch) => touch.side === side);
    const goesOn = (x === lo || reaches("left")) && (x === hi || reaches("right"));
    for (let output = 0; output < tree.outDim; output++) {
      const found = breakAt(tree, touches, output, heights[output]);
      if (!goesOn || !found.value || found.limits.length > 0) breaks.push(found);
    }
  }
  return breaks;
}

function breakAt(tree: TreeStore, touches: Touch[], output: number, height: number): Break {
  const { x } = touches[0];
  const terms = touches.map(({ node }) => {
    const rows = rowsOf(tree, node);
    return Math.abs(rows[2 * output] * x) + Math.abs(rows[2 * output + 1]);
  });
  // Near 0 the terms are small, while the sums that led to them were not.
  const tolerance = Math.min(MEETING * (extentOf(terms)[1] + height), VISIBLE * height);
  const owner = touches.find((touch) => touch.closed);
  const seen = owner ? [owner.values[output]] : [];
  for (const { values } of touches) {
    if (seen.every((y) => Math.abs(y - values[output]) > tolerance)) seen.push(values[output]);
  }
  if (!owner) return { x, output, limits: seen };
  return { x, output, value: { y: seen[0], node: owner.node }, limits: seen.slice(1) };
}
