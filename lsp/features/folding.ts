import { type FoldingRange, FoldingRangeKind } from "vscode-languageserver";
import type { Range } from "../../grammar/ast.js";
import type { Analysis } from "../workspace/analysis.js";
import { isClosing, isOpening } from "./lexemes.js";

/** Brackets, declarations, and runs of comments or imports. A line starts at most one fold. */
export function foldingRanges(analysis: Analysis): FoldingRange[] {
  const { declarations } = analysis.tree;
  const lineOf = (offset: number): number => analysis.positionAt(offset).line;
  const linesOf = ({ start, end }: Range): FoldingRange => ({
    startLine: lineOf(start),
    endLine: lineOf(end),
  });
  const comments = analysis.spec.source.parsed.comments.filter(({ start }) => startsLine(analysis, start));
  const imports = declarations.filter(({ kind }) => kind === "import");
  // A closing bracket that starts its line stays in view.
  const upToCloser = ({ start, end }: Range): FoldingRange => {
    const hasCloser = ")]}".includes(analysis.text[end - 1]) && startsLine(analysis, end - 1);
    return { startLine: lineOf(start), endLine: lineOf(end) - (hasCloser ? 1 : 0) };
  };
  const folds = [
    ...bracketPairs(analysis).map(upToCloser),
    ...declarations.map(upToCloser),
    ...runsOf(imports.map(linesOf), FoldingRangeKind.Imports),
    ...runsOf(comments.map(linesOf), FoldingRangeKind.Comment),
  ].filter(({ startLine, endLine }) => endLine > startLine);
  const outermost = new Map(folds.map((fold) => [fold.startLine, fold]));
  return [...outermost.values()].sort((a, b) => a.startLine - b.startLine);
}

function startsLine({ text }: Analysis, offset: number): boolean {
  let before = offset - 1;
  while (text[before] === " " || text[before] === "\t") before--;
  return before < 0 || text[before] === "\n" || text[before] === "\r";
}

/** Inner pairs come first. */
function bracketPairs({ lexemes }: Analysis): Range[] {
  const open: number[] = [];
  const pairs: Range[] = [];
  for (const lexeme of lexemes) {
    if (isOpening(lexeme)) open.push(lexeme.start);
    const start = isClosing(lexeme) ? open.pop() : undefined;
    if (start !== undefined) pairs.push({ start, end: lexeme.end });
  }
  return pairs;
}

function runsOf(parts: FoldingRange[], kind: FoldingRangeKind): FoldingRange[] {
  const runs: FoldingRange[] = [];
  for (const part of parts) {
    const last = runs.at(-1);
    if (last && part.startLine <= last.endLine + 1) last.endLine = part.endLine;
    else runs.push({ ...part, kind });
  }
  return runs;
}
