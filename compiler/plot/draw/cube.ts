import type { Point } from "../data.js";
import { distance } from "../polygon.js";
import { extentOf } from "../window.js";
import { TICK_LENGTH } from "./axes.js";
import type { Camera, Place } from "./camera.js";
import type { Block, Theme } from "./figure.js";
import { element, FONT_SIZE, label, polyline, textWidth, turnedLabel } from "./markup.js";
import type { Scale } from "./scale.js";

/** The place at `share` along a floor axis, with the other axis at `other`. */
function onAxis(axis: number, share: number, other: number, height = 0): Place {
  return axis === 0 ? [share, other, height] : [other, share, height];
}

/** The end of each floor axis that is nearer to the viewer. */
function nearEnds(camera: Camera): number[] {
  return camera.toViewer.map((component) => (component > 0 ? 1 : 0));
}

/** The grid on the floor and the two far walls. */
export function drawBackdrop(camera: Camera, scales: Scale[], { grid }: Theme): Block {
  const near = nearEnds(camera);
  const far = near.map((end) => 1 - end);
  const shares = scales.map(({ ticks }) => [0, 1, ...ticks.map((tick) => tick.share)]);
  const floorLines = [0, 1].flatMap((axis) =>
    shares[axis].map((share) => [
      onAxis(axis, share, near[1 - axis]),
      onAxis(axis, share, far[1 - axis]),
      onAxis(axis, share, far[1 - axis], 1),
    ]),
  );
  const levels = shares[2].map((w): Place[] => [
    [near[0], far[1], w],
    [far[0], far[1], w],
    [far[0], near[1], w],
  ]);
  const lines = [...floorLines, ...levels].map((places) => places.map((place) => camera.project(place)));
  const path = element("path", {
    class: "grid",
    d: lines.map(polyline).join(""),
    fill: "none",
    stroke: grid,
    "stroke-width": 0.8,
  });
  return blockAround([path], lines.flat(), 4);
}

/** The two near edges of the floor and the upright edge on the left, with ticks and titles. */
export function drawCubeAxes(camera: Camera, scales: Scale[], theme: Theme): Block[] {
  const near = nearEnds(camera);
  const floorEdges = [0, 1].map((axis) =>
    [0, 1].map((end) => camera.project(onAxis(axis, end, near[1 - axis]))),
  );
  const [foot] = floorEdges.flat().sort((a, b) => a[0] - b[0] || b[1] - a[1]);
  const height = distance(camera.project([0, 0, 0]), camera.project([0, 0, 1]));
  const floorAxes = floorEdges.map(([from, to], axis) => {
    const [inner, outer] = [0.5, near[1 - axis]].map((other) => camera.project(onAxis(axis, 0, other)));
    const length = distance(inner, outer);
    return drawEdge(
      from,
      to,
      [(outer[0] - inner[0]) / length, (outer[1] - inner[1]) / length],
      scales[axis],
      theme,
    );
  });
  return [...floorAxes, drawEdge(foot, [foot[0], foot[1] - height], [-1, 0], scales[2], theme)];
}

function drawEdge(from: Point, to: Point, outward: Point, scale: Scale, { ink }: Theme): Block {
  const length = distance(from, to);
  const along: Point = [(to[0] - from[0]) / length, (to[1] - from[1]) / length];
  const side = Math.sign(along[0] * outward[1] - along[1] * outward[0]) || 1;
  const normal: Point = [-side * along[1], side * along[0]];
  const at = (share: number, direction: Point, reach: number): Point => [
    from[0] + share * length * along[0] + reach * direction[0],
    from[1] + share * length * along[1] + reach * direction[1],
  ];
  // How far a tick's text reaches from its middle, away from the edge.
  const half = (Math.abs(normal[0]) * scale.tickWidth) / 2 + Math.abs(normal[1]) * 6;
  const marks = scale.ticks.map(({ share }) =>
    polyline([at(share, outward, 0), at(share, outward, TICK_LENGTH + 1)]),
  );
  // A text starts at its tick and runs away from the cube, so that two axes can end at one corner.
  const anchor = Math.abs(outward[0]) < 0.3 ? "middle" : outward[0] < 0 ? "end" : "start";
  const texts = scale.ticks.map(({ share, text }) => {
    const [x, y] = at(share, outward, 7);
    return label(text, [x, y + 7 * Math.abs(normal[1])], anchor, FONT_SIZE.small);
  });
  const titleReach = 21 + 2 * half;
  const degrees = along[0] === 0 ? 90 : (Math.atan(-along[1] / along[0]) * 180) / Math.PI;
  const parts = [
    element("path", { d: polyline([from, to]) + marks.join(""), fill: "none", stroke: ink }),
    ...texts,
    turnedLabel(scale.title, at(0.5, normal, titleReach), degrees),
  ];
  const titleHalf = textWidth(scale.title, FONT_SIZE.label) / length / 2;
  const reached = [
    ...[0, 1].flatMap((share) => [at(share, normal, 2 + 2 * half), at(share, outward, scale.tickWidth)]),
    ...[-1, 1].map((end) => at(0.5 + end * titleHalf, normal, titleReach)),
  ];
  return blockAround([element("g", { class: "axes", "pointer-events": "none" }, parts)], reached, 8);
}

function blockAround(parts: string[], points: Point[], margin: number): Block {
  const [[left, right], [top, bottom]] = [0, 1].map((axis) => extentOf(points.map((point) => point[axis])));
  return { parts, left: left - margin, top: top - margin, right: right + margin, bottom: bottom + margin };
}
