import { formatCount } from "../counts.js";
import { cChunks } from "../emit/c.js";
import { type DotOptions, dotChunks } from "../emit/dot.js";
import { formatAffine, formatInequality } from "../emit/formula.js";
import { jsonChunks } from "../emit/json.js";
import { npzChunks } from "../emit/npz.js";
import { smtChunks } from "../emit/smt.js";
import { svgChunks } from "../emit/svg.js";
import { typescriptChunks } from "../emit/typescript.js";
import { LimitError } from "../errors.js";
import { eachRow } from "../geometry/rows.js";
import type { RawNode } from "../tree/raw-nodes.js";
import { isTerminal, NO_NODE, rowsOf, type TreeNames, type TreeStore } from "../tree/store.js";
import { childList } from "../tree/traverse.js";
import { AffTreeQueries } from "./afftree-queries.js";

/** The contents of a JSON tree file. */
export interface TreeJson {
  format: "pwl-afftree";
  version: number;
  name: string;
  inDim: number;
  outDim: number;
  inputs: string[];
  nodes: RawNode[];
}

/** The longest string in V8, which is the least among the engines. */
const LONGEST_TEXT = 2 ** 29 - 24;
const LISTED_NODES = 1000;

/** The part of `AffTree` that writes it out. */
export abstract class AffTreeOutputs extends AffTreeQueries {
  /**
   * The tree's own store, to read until its next edit.
   * @internal
   */
  unwrap(): { store: TreeStore; names: TreeNames } {
    return { store: this.editor.settled(), names: this.names };
  }

  /** The text of a JSON tree file. In it the nodes are numbered afresh, from the root and with no gaps. */
  toJson(): string {
    return joined(jsonChunks(this.editor.settled(), this.names));
  }

  /** The same as an object, so that `JSON.stringify` can write a tree. */
  toJSON(): TreeJson {
    return JSON.parse(this.toJson());
  }

  /** The bytes of an npz tree file. */
  toNpz(): Uint8Array {
    const chunks = Array.from(npzChunks(this.editor.settled(), this.names));
    const bytes = new Uint8Array(chunks.reduce((length, chunk) => length + chunk.length, 0));
    let at = 0;
    for (const chunk of chunks) {
      bytes.set(chunk, at);
      at += chunk.length;
    }
    return bytes;
  }

  /** Graphviz's language. The node with index `i` is `n<i>`. */
  toDot(options?: DotOptions): string {
    return joined(dotChunks(this.editor.settled(), this.names, options));
  }

  /** A picture. A large tree is drawn to a depth, with the rest summarised. */
  async toSvg(options?: DotOptions): Promise<string> {
    return joined(await svgChunks(this.editor.settled(), this.names, options));
  }

  /** A C99 function with no dependencies. */
  toC(): string {
    return joined(cChunks(this.editor.settled(), this.names));
  }

  /** A TypeScript module with no dependencies. */
  toTypeScript(): string {
    return joined(typescriptChunks(this.editor.settled(), this.names));
  }

  /** SMT-LIB definitions of the function and of its domain. */
  toSmtLib(): string {
    return joined(smtChunks(this.editor.settled(), this.names));
  }

  /** A line for each of the first 1,000 nodes, for people to read. */
  override toString(): string {
    const lines = [
      `AffTree ${this.name}: ${formatCount(this.inDim(), "input")}, ${formatCount(this.len(), "node")}`,
    ];
    for (const { index } of this.nodes()) {
      if (lines.length > LISTED_NODES) return `${lines.join("\n")}\n…`;
      lines.push(`${index}: ${nodeText(this.editor.store, index, this.names.inputs)}`);
    }
    return lines.join("\n");
  }
}

function nodeText(store: TreeStore, node: number, inputs: readonly string[]): string {
  const rows = eachRow(rowsOf(store, node), store.inDim);
  if (isTerminal(store, node)) return `[${rows.map((row) => formatAffine(row, inputs)).join(", ")}]`;
  const tests = rows.map((row) => formatInequality(row, inputs)).join(", ");
  const targets = childList(store, node).map((child) => (child === NO_NODE ? "undefined" : `node ${child}`));
  if (rows.length === 1) return `if ${tests} then ${targets[1]} else ${targets[0]}`;
  return `by the label of ${tests}: ${targets.join(", ")}`;
}

function joined(chunks: Iterable<string | Uint8Array>): string {
  const decoder = new TextDecoder();
  let text = "";
  for (const piece of chunks) {
    const chunk = typeof piece === "string" ? piece : decoder.decode(piece);
    if (text.length + chunk.length > LONGEST_TEXT) {
      throw new LimitError(
        "too-large",
        "the tree is more text than one string holds",
        "write it with saveTree from pwl-lang/node",
      );
    }
    text += chunk;
  }
  return text;
}
