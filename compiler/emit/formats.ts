import { PwlError } from "../errors.js";
import type { TreeNames, TreeStore } from "../tree/store.js";
import type { DotOptions } from "./dot.js";

type Chunks = Iterable<string | Uint8Array>;
type Emitter = (store: TreeStore, names: TreeNames, options: DotOptions) => Chunks | Promise<Chunks>;

/** Each emitter is loaded on use, so that a command pays only for its own. */
const FORMATS = {
  json: { endings: [".json"], load: async () => (await import("./json.js")).jsonChunks },
  dot: { endings: [".dot", ".gv"], load: async () => (await import("./dot.js")).dotChunks },
  svg: { endings: [".svg"], load: async () => (await import("./svg.js")).svgChunks },
  npz: { endings: [".npz"], load: async () => (await import("./npz.js")).npzChunks },
  c: { endings: [".c"], load: async () => (await import("./c.js")).cChunks },
  ts: { endings: [".ts", ".mts"], load: async () => (await import("./typescript.js")).typescriptChunks },
  smt2: { endings: [".smt2", ".smt"], load: async () => (await import("./smt.js")).smtChunks },
} satisfies Record<string, { endings: string[]; load: () => Promise<Emitter> }>;

export type TreeFormat = keyof typeof FORMATS;

export const TREE_FORMATS = Object.keys(FORMATS) as TreeFormat[];

/** The format that a file's ending stands for, in either case. */
export function formatOfFile(file: string): TreeFormat | undefined {
  const lower = file.toLowerCase();
  return TREE_FORMATS.find((format) => FORMATS[format].endings.some((ending) => lower.endsWith(ending)));
}

/** The tree in pieces, to be written one after another. The options matter to DOT and SVG only. */
export async function emitTree(
  format: TreeFormat,
  store: TreeStore,
  names: TreeNames,
  options: DotOptions = {},
): Promise<Chunks> {
  if (!TREE_FORMATS.includes(format)) {
    throw new PwlError(
      "unknown-format",
      `"${format}" is not a format`,
      `use one of ${TREE_FORMATS.join(", ")}`,
    );
  }
  const emitter: Emitter = await FORMATS[format].load();
  return emitter(store, names, options);
}
