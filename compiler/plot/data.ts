import type { TreeStore } from "../tree/store.js";

export type Interval = [lo: number, hi: number];
export type Point = [x: number, y: number];

/** What to draw: one output by its index, or the index of the greatest or least output. */
export type Shown = number | "argmax" | "argmin";

/** A line or a plane through the input space, parallel to the axes. */
export interface Slice {
  /** The one or two inputs that vary. */
  axes: number[];
  /** A value for every input. Those of the axes mean nothing. */
  at: number[];
  /** The range of each axis. */
  window: Interval[];
}

/** A plot as plain data, before any decision about its looks. */
export type PlotData = Graph | RegionMap;

interface SlicedFunction {
  slice: Slice;
  /** Absent where all outputs are shown. */
  shown?: Shown;
  /** What is shown, as a function of the axes, and undefined outside the window. Each `node` is a terminal here. */
  tree: TreeStore;
}

/** A function of one input. */
export interface Graph extends SlicedFunction {
  kind: "graph";
  /** From left to right. */
  segments: Segment[];
  breaks: Break[];
}

/** One affine piece. Both ends have the same `x` if it is an isolated point. */
export interface Segment {
  node: number;
  from: SegmentEnd;
  to: SegmentEnd;
}

export interface SegmentEnd {
  x: number;
  /** Each output's value, or its limit at an open end. */
  values: number[];
  closed: boolean;
}

/** A place where one output jumps, has a hole, or starts or stops being defined. */
export interface Break {
  x: number;
  output: number;
  /** Absent if the function is undefined at `x`. */
  value?: { y: number; node: number };
  /** The limits from either side that differ from the value. */
  limits: number[];
}

/** A function of two inputs, with one output. */
export interface RegionMap extends SlicedFunction {
  kind: "map";
  regions: MapRegion[];
  /** Where the function is undefined. */
  gaps: Patch[];
  /** The least and greatest value in the window. */
  range: Interval;
  /** Every value, rising, if the function takes only a few. */
  classes?: number[];
}

/** The closure of a convex set. */
export interface Patch {
  /** Anticlockwise. There are two for a line, and one for a point. */
  corners: Point[];
  /** The point, or the ends of the line, to draw for a patch that is too thin to see and unlike all around it. */
  mark?: Point[];
}

export interface MapRegion extends Patch {
  node: number;
  /** The value at each corner. */
  values: number[];
}
