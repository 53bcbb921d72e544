import type { Point } from "../data.js";
import type { Theme } from "./figure.js";
import { element, polyline } from "./markup.js";

/** The outlines of regions grow fainter as they grow many, so that the colours still show. */
export function outlineStyle(regions: number): Record<string, string | number> {
  const [width, opacity] =
    regions <= 60
      ? [0.8, 0.6]
      : regions <= 1000
        ? [0.5, 0.45]
        : regions <= 10_000
          ? [0.3, 0.35]
          : [0.15, 0.3];
  return { stroke: "#000000", "stroke-width": width, "stroke-opacity": opacity, "stroke-linejoin": "round" };
}

/** A region that is only a point or a line, drawn large enough to see. Without a node, it is a hole. */
export function drawMark(points: Point[], paint: string, { ink }: Theme, node?: number): string {
  const identity = { class: node === undefined ? "hole" : "region", "data-node": node };
  const rim = { stroke: ink, "stroke-dasharray": node === undefined ? "2 1.5" : undefined };
  if (points.length === 1) {
    return element("circle", {
      ...identity,
      cx: points[0][0],
      cy: points[0][1],
      r: 4.2,
      fill: paint,
      ...rim,
    });
  }
  const d = polyline(points);
  return element("g", { ...identity, fill: "none" }, [
    element("path", { d, ...rim, "stroke-width": 4.6 }),
    element("path", { d, stroke: paint, "stroke-width": 3 }),
  ]);
}
