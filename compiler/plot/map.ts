import { NO_NODE, rowsOf, type TreeStore, terminalAt } from "../tree/store.js";
import type { Interval, MapRegion, Patch, Point, RegionMap } from "./data.js";
import { descend, valueAt } from "./descend.js";
import { between, clip, cornersOfWindow, distance, excesses, turn, widestTriangle } from "./polygon.js";
import { extentOf } from "./window.js";

/** As many as there are colours that all readers can tell apart. */
export const MOST_CLASSES = 10;
/** A patch narrower than this share of the window cannot be seen. */
const THIN = 1e-4;
/** A difference of less than this share of the range cannot be seen either. */
const FAINT = 0.01;

type MapContent = Pick<RegionMap, "regions" | "gaps" | "range" | "classes">;

/** The regions of a compiled tree of two inputs and one output that is undefined outside `window`. */
export function regionsOf(tree: TreeStore, window: Interval[]): MapContent {
  const regions: MapRegion[] = [];
  const gaps: Patch[] = [];
  const patches = descend(tree, cornersOfWindow(window), (corners, row, holds, child) => {
    const isOutsideWindow =
      child === NO_NODE && !holds && excesses(corners, row, window).every((excess) => excess <= 0);
    return isOutsideWindow ? undefined : clip(corners, row, holds, window);
  });
  for (const [node, corners] of patches) {
    if (node === NO_NODE) gaps.push({ corners });
    else regions.push({ node, corners, values: corners.map((corner) => valueAt(tree, node, corner)) });
  }
  const range = extentOf(regions.flatMap((region) => region.values));
  const classes = classesOf(tree, regions);
  const faint = classes ? 0 : FAINT * (range[1] - range[0]);
  for (const region of regions) markIfHidden(region, region.node, tree, window, faint);
  for (const gap of gaps) markIfHidden(gap, NO_NODE, tree, window, faint);
  return { regions, gaps, range, classes };
}

function classesOf(tree: TreeStore, regions: MapRegion[]): number[] | undefined {
  const values = new Set<number>();
  for (const { node } of regions) {
    const [a, b, constant] = rowsOf(tree, node);
    if (a !== 0 || b !== 0 || values.add(constant).size > MOST_CLASSES) return undefined;
  }
  return Array.from(values).sort((a, b) => a - b);
}

function markIfHidden(patch: Patch, node: number, tree: TreeStore, window: Interval[], faint: number): void {
  const [width, height] = window.map(([lo, hi]) => hi - lo);
  const scaled = patch.corners.map(
    ([x, y]): Point => [(x - window[0][0]) / width, (y - window[1][0]) / height],
  );
  const [first, second, third] = widestTriangle(scaled);
  const length = distance(scaled[first], scaled[second]);
  if (Math.abs(turn(scaled[first], scaled[second], scaled[third])) > THIN * length) return;

  const ends = [patch.corners[first], patch.corners[second]];
  const along = Math.atan2(scaled[second][1] - scaled[first][1], scaled[second][0] - scaled[first][0]);
  const turns = length > THIN ? [0.25, 0.75] : [0, 0.125, 0.25, 0.375, 0.5, 0.625, 0.75, 0.875];
  const standsOutAt = (point: Point): boolean =>
    turns.every((share) => {
      const angle = along + 2 * Math.PI * share;
      const beside = [
        point[0] + 2 * THIN * width * Math.cos(angle),
        point[1] + 2 * THIN * height * Math.sin(angle),
      ];
      const other = terminalAt(tree, beside);
      if (other !== NO_NODE && node !== NO_NODE)
        return Math.abs(valueAt(tree, other, point) - valueAt(tree, node, point)) > faint;
      return other !== node || beside.some((x, axis) => x < window[axis][0] || x > window[axis][1]);
    });
  if ([0.1, 0.5, 0.9].some((share) => standsOutAt(between(ends[0], ends[1], share)))) {
    patch.mark = length > THIN ? ends : [ends[0]];
  }
}
