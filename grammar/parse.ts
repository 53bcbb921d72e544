import type { Comment, SourceFile } from "./ast.js";
import type { Diagnostic } from "./diagnostic.js";

export interface ParseResult {
  file: SourceFile;
  /** In source order. */
  diagnostics: Diagnostic[];
  comments: Comment[];
}

/** Always gives a tree, however broken the text. */
export function parse(text: string): ParseResult {
  throw new Error(`cannot parse ${text.length} characters: the parser is not written yet`);
}
