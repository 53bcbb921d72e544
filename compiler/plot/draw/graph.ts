import { formatCount } from "../../counts.js";
import type { Break, Graph, Point, SegmentEnd } from "../data.js";
import { distance } from "../polygon.js";
import { extentOf } from "../window.js";
import { drawAxes, drawGrid, drawNothing } from "./axes.js";
import { LINE_COLORS } from "./colors.js";
import type { Block, Figure } from "./figure.js";
import { drawLegend, type LegendEntry } from "./legend.js";
import { type Attributes, element, line, polyline } from "./markup.js";
import { padded, scaleOf, shareOf } from "./scale.js";

const WIDTH = 460;
const HEIGHT = 300;
/** The part of the page that the window fills, from the origin. */
export const GRAPH_SIZE = { width: WIDTH, height: HEIGHT };
const MOST_LEGEND_ROWS = 14;
/** So that curves differ in grey print too, and one does not hide another. */
const DASHES = [undefined, "7 4", "1.5 4", "9 4 1.5 4"];

/** Each output as a line. At a break, a full dot is the value and a hollow one is only a limit. */
export function drawGraph(graph: Graph, figure: Figure): string {
  const { segments, breaks, slice, tree } = graph;
  const values = segments.flatMap(({ from, to }) => from.values.concat(to.values));
  const range = padded(extentOf(values), 0.08);
  const place = (x: number, y: number): Point => [
    WIDTH * shareOf(x, slice.window[0]),
    HEIGHT * (1 - shareOf(y, range)),
  ];
  const isWhole = segments.every(({ from, to }) =>
    from.values.every((y, i) => Number.isInteger(y) && y === to.values[i]),
  );
  const across = scaleOf(figure.axisName(0), slice.window[0], WIDTH, 70);
  const up = scaleOf(figure.valueName, range, HEIGHT, 50, isWhole ? 1 : 0);

  const outputs = Array.from({ length: tree.outDim }, (_, output) => output);
  const radius = breaks.length > 60 ? 2 : 3.6;
  const parts = [
    ...breaks.flatMap((jump) => drawJump(jump, place)),
    ...outputs.map((output) => drawCurve(graph, output, place)),
    ...breaks.flatMap(({ x, output, limits }) =>
      limits.map((y) => dot(place(x, y), radius, output, { class: "open", fill: figure.theme.background })),
    ),
    ...breaks.flatMap(({ x, output, value }) =>
      value ? [dot(place(x, value.y), radius, output, { class: "closed", "data-node": value.node })] : [],
    ),
  ];
  if (segments.length === 0) parts.push(drawNothing(WIDTH / 2, HEIGHT / 2));
  const area = { left: 0, top: 0, right: WIDTH, bottom: HEIGHT };
  const blocks: Block[] = [
    { parts: [drawGrid(across, up, WIDTH, HEIGHT, figure.theme)], ...area },
    drawAxes(across, up, WIDTH, HEIGHT, figure.theme),
    { parts, ...area },
  ];
  if (outputs.length > 1) blocks.push(drawLegend(legendEntries(outputs, figure), [WIDTH + 16, 0]));
  return figure.finish(WIDTH, blocks);
}

type Place = (x: number, y: number) => Point;

function colorOf(output: number): string {
  return LINE_COLORS[output % LINE_COLORS.length];
}

function strokeOf(output: number): Attributes {
  return {
    fill: "none",
    stroke: colorOf(output),
    "stroke-width": 2,
    "stroke-linecap": "round",
    "stroke-linejoin": "round",
    "stroke-dasharray": DASHES[output % DASHES.length],
  };
}

/** A path for each piece, so that a viewer can tell which was clicked. Dashes run on from one to the next. */
function drawCurve({ segments }: Graph, output: number, place: Place): string {
  const at = ({ x, values }: SegmentEnd): Point => place(x, values[output]);
  const isDashed = DASHES[output % DASHES.length] !== undefined;
  let travelled = 0;
  const pieces = segments.map(({ node, from, to }) => {
    const offset = isDashed ? travelled : undefined;
    travelled += distance(at(from), at(to));
    return element("path", {
      "data-node": node,
      d: polyline([at(from), at(to)]),
      "stroke-dashoffset": offset,
    });
  });
  return element("g", { class: "curve", "data-output": output, ...strokeOf(output) }, pieces);
}

function drawJump({ x, output, value, limits }: Break, place: Place): string[] {
  const [lo, hi] = extentOf(value ? [value.y, ...limits] : limits);
  if (lo === hi) return [];
  const d = polyline([place(x, lo), place(x, hi)]);
  return [
    element("path", {
      class: "jump",
      d,
      fill: "none",
      stroke: colorOf(output),
      "stroke-width": 0.9,
      "stroke-dasharray": "2 3",
    }),
  ];
}

function dot([cx, cy]: Point, r: number, output: number, more: Attributes): string {
  const color = colorOf(output);
  return element("circle", { cx, cy, r, fill: color, stroke: color, "stroke-width": r / 2.4, ...more });
}

function legendEntries(outputs: number[], figure: Figure): LegendEntry[] {
  const listed = outputs.length > MOST_LEGEND_ROWS + 1 ? outputs.slice(0, MOST_LEGEND_ROWS) : outputs;
  const entries = listed.map(
    (output): LegendEntry => ({
      text: figure.outputName(output),
      sample: ([x, y]) => element("path", { d: line(x, y, x + 18, y), ...strokeOf(output) }),
    }),
  );
  if (listed === outputs) return entries;
  return [...entries, { text: formatCount(outputs.length - listed.length, "more output"), sample: () => "" }];
}
