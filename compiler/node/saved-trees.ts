import { AffTree, treeOf } from "../api/afftree.js";
import type { DotOptions } from "../emit/dot.js";
import { emitTree, type TreeFormat } from "../emit/formats.js";
import { PwlError } from "../errors.js";
import { loadFile } from "../import/load.js";
import { chooseFormat } from "./choose-format.js";
import { fileHost } from "./files.js";
import { replaceFile } from "./write-file.js";

export interface SaveOptions extends DotOptions {
  /** By default, the one that the file's ending stands for. */
  format?: TreeFormat;
}

/** Writes the tree as it is now, in pieces. The file is replaced whole or left as it was. */
export async function saveTree(file: string, tree: AffTree, options: SaveOptions = {}): Promise<void> {
  const { format, labels, depth } = options;
  // The caller may edit the tree while this waits for the disk.
  const { store, names } = treeOf(tree).clone().unwrap();
  const chunks = await emitTree(chooseFormat(format, pathOf(file)), store, names, { labels, depth });
  await replaceFile(file, chunks);
}

/** Reads a JSON or npz tree of any size, node for node as it was saved. */
export async function loadTree(file: string): Promise<AffTree> {
  const loaded = loadFile(fileHost, pathOf(file));
  if (loaded.kind !== "function" || !loaded.tree) {
    throw new PwlError(
      "not-a-tree",
      `${file} is not a compiled tree`,
      "compileFile makes a tree from a model",
    );
  }
  return AffTree.wrap(loaded.tree, { name: loaded.name ?? "", inputs: loaded.inputs ?? [] });
}

function pathOf(file: unknown): string {
  if (typeof file === "string") return file;
  throw new PwlError("bad-argument", "the first argument must be the file's path");
}
