import type { Position, Range, TextEdit } from "vscode-languageserver";
import type { SpecIndex } from "../../compiler/check/editor-index.js";
import type { Spec } from "../../compiler/check/spec.js";
import type { Range as Offsets, SourceFile } from "../../grammar/ast.js";
import type { Edit } from "../../grammar/diagnostic.js";
import type { LineMap } from "../../grammar/positions.js";
import { type Lexeme, tokenize } from "../../grammar/tokenize.js";
import type { Snapshot } from "./checker.js";
import { Findings } from "./findings.js";

/**
 * All that is known of one state of a document and the files that it reads. Any change to those makes
 * a new analysis, so a result that is kept on one can never be taken for a result about later text.
 */
export class Analysis {
  readonly findings = new Findings();
  readonly index: SpecIndex;
  private readonly lifetime = new AbortController();
  private scanned?: Lexeme[];

  constructor(
    readonly uri: string,
    readonly version: number,
    readonly snapshot: Snapshot,
    readonly spec: Spec,
  ) {
    this.index = spec.index as SpecIndex;
  }

  /** Aborts once this analysis is out of date. */
  get signal(): AbortSignal {
    return this.lifetime.signal;
  }

  expire(): void {
    this.lifetime.abort();
  }

  get text(): string {
    return this.spec.source.text;
  }

  get tree(): SourceFile {
    return this.spec.source.parsed.file;
  }

  get lexemes(): Lexeme[] {
    this.scanned ??= tokenize(this.text);
    return this.scanned;
  }

  offsetAt({ line, character }: Position): number {
    return this.spec.source.lines.offsetAt({ line: line + 1, column: character + 1 });
  }

  positionAt(offset: number): Position {
    return positionIn(this.spec.source.lines, offset);
  }

  rangeOf(offsets: Offsets): Range {
    return rangeIn(this.spec.source.lines, offsets);
  }

  editOf(edit: Edit): TextEdit {
    return { range: this.rangeOf(edit), newText: edit.text };
  }
}

function positionIn(lines: LineMap, offset: number): Position {
  const { line, column } = lines.positionAt(offset);
  return { line: line - 1, character: column - 1 };
}

export function rangeIn(lines: LineMap, { start, end }: Offsets): Range {
  return { start: positionIn(lines, start), end: positionIn(lines, end) };
}
