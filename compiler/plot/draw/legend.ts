import type { Interval, Point } from "../data.js";
import { TICK_LENGTH } from "./axes.js";
import type { Block, Figure } from "./figure.js";
import { element, FONT_SIZE, fitText, label, line, polygon, textWidth, turnedLabel } from "./markup.js";
import { scaleOf } from "./scale.js";

export interface LegendEntry {
  text: string;
  /** Draws the sample in a space 18 wide, from its left middle. */
  sample: (at: Point) => string;
}

export const LEGEND_ROW = 20;
const WIDEST_TEXT = 170;
const BAR_WIDTH = 14;

export function swatch(fill: string, stroke: string): LegendEntry["sample"] {
  return ([x, y]) =>
    element("rect", { x, y: y - 7, width: BAR_WIDTH, height: 14, fill, stroke, "stroke-width": 0.6 });
}

export function drawLegend(entries: LegendEntry[], [left, top]: Point, title?: string): Block {
  const parts: string[] = [];
  let [right, bottom] = [left, top];
  const write = (text: string, x: number, size: number): void => {
    const fitted = fitText(text, size, WIDEST_TEXT);
    parts.push(label(fitted, [x, bottom + 7], "start", size));
    right = Math.max(right, x + textWidth(fitted, size));
    bottom += LEGEND_ROW;
  };
  if (title) write(title, left, FONT_SIZE.label);
  for (const { text, sample } of entries) {
    parts.push(sample([left, bottom + 7]));
    write(text, left + 23, FONT_SIZE.small);
  }
  return { parts: [element("g", { class: "legend" }, parts)], left, top, right, bottom };
}

/** An upright bar from `0` to `height`. */
export function drawColorBar(figure: Figure, range: Interval, left: number, height: number): Block {
  const scale = scaleOf(figure.valueName, range, height, 60);
  const edge = left + BAR_WIDTH;
  const corners: Point[] = [
    [left, height],
    [edge, height],
    [edge, 0],
    [left, 0],
  ];
  const marks = scale.ticks.map(({ share }) =>
    line(edge, (1 - share) * height, edge + TICK_LENGTH, (1 - share) * height),
  );
  const titleX = edge + scale.tickWidth + 20;
  const parts = [
    element("path", { d: polygon(corners), fill: figure.paints.ramp(corners, [0, 0, 1, 1]) }),
    element("path", {
      d: polygon(corners) + marks.join(""),
      fill: "none",
      stroke: figure.theme.ink,
      "stroke-width": 0.8,
    }),
    ...scale.ticks.map(({ share, text }) =>
      label(text, [edge + 7, (1 - share) * height], "start", FONT_SIZE.small),
    ),
    turnedLabel(scale.title, [titleX, height / 2], 90),
  ];
  return {
    parts: [element("g", { class: "legend" }, parts)],
    left,
    top: -6,
    right: titleX + 8,
    bottom: height,
  };
}
