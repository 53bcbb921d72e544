import type { AffTree } from "../api/afftree.js";
import { type PlotOptions, plotOn } from "../api/plot.js";
import { fileHost } from "./files.js";
import { type ThreadOptions, thisMachine } from "./machine.js";

/** Like `plot` of the main entry, with threads, and with the disk behind `load` and `import`. */
export function plot(source: string | AffTree, options: PlotOptions & ThreadOptions = {}): Promise<string> {
  return plotOn(source, options, fileHost, thisMachine(options.threads));
}
