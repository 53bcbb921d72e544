import { PwlError } from "../errors.js";
import type { Host } from "../host.js";
import { programOfTree } from "../ir/builder.js";
import type { Machine } from "../lower/lower.js";
import type { DrawOptions } from "../plot/plot.js";
import type { SliceOptions } from "../plot/slice.js";
import { cloneStore } from "../tree/copy.js";
import { AffTree } from "./afftree.js";
import type { CompileOptions } from "./compile.js";
import { specOfSource } from "./source.js";
import { boxed, type Subject, subjectOfSpec } from "./subject.js";

export interface PlotOptions extends CompileOptions, SliceOptions, Omit<DrawOptions, "theme"> {}

/**
 * An SVG document of a function in `.pwl` source, or of a tree: the graph over one input, or the region
 * map or surface over two. Of source, only the slice is compiled.
 */
export function plot(source: string | AffTree, options: PlotOptions = {}): Promise<string> {
  return plotOn(source, options);
}

export async function plotOn(
  source: string | AffTree,
  options: PlotOptions,
  disk?: Host,
  machine?: Machine,
): Promise<string> {
  const subject = subjectOf(source, options, disk);
  const { plotProgram } = await import("../plot/plot.js");
  return plotProgram(subject.program, subject, options, options, machine);
}

function subjectOf(source: string | AffTree, options: PlotOptions, disk?: Host): Subject {
  if (typeof source === "string") return subjectOfSpec(specOfSource(source, options, disk), options);
  if (!(source instanceof AffTree)) throw new PwlError("not-source", "plot takes source text or an AffTree");
  const { store, names } = source.unwrap();
  // The caller may go on editing the tree while this work is paused.
  return boxed({ ...names, program: programOfTree(cloneStore(store)) }, options.box);
}
