import { builders } from "prettier/doc";
import type { Comment, Range } from "../ast.js";
import { matchSpace, startsLine } from "../lexer/patterns.js";

type Doc = builders.Doc;
const { breakParent, hardline, join, lineSuffix, literalline } = builders;

/** Comments with only spaces between them, which move together. */
interface Run extends Range {
  comments: Comment[];
  /** A line break must follow it. */
  breaks: boolean;
}

/**
 * Hands out the comments in source order as the printer passes them. One that no place claims goes
 * before the next node, so none is lost or reordered, wherever it stands.
 */
export class CommentQueue {
  private readonly runs: Run[] = [];
  private taken = 0;

  constructor(
    private readonly source: string,
    comments: Comment[],
  ) {
    for (const comment of comments) {
      const last = this.runs.at(-1);
      const breaks =
        comment.kind !== "block" || comment.text.includes("\n") || this.breaksAfter(comment.end) > 0;
      if (last && this.touches(last.end, comment.start)) {
        last.comments.push(comment);
        last.end = comment.end;
        last.breaks ||= breaks;
      } else {
        this.runs.push({ comments: [comment], breaks, start: comment.start, end: comment.end });
      }
    }
  }

  /** Whether a comment that is not yet printed stands before `offset`. */
  anyBefore(offset: number): boolean {
    return this.taken < this.runs.length && this.runs[this.taken].start < offset;
  }

  /** Whether a comment between the offsets, not yet printed, needs a line break after it. */
  breakBetween(start: number, end: number): boolean {
    for (let i = this.firstFrom(start); i < this.runs.length && this.runs[i].start < end; i++) {
      if (this.runs[i].breaks) return true;
    }
    return false;
  }

  anyWithin({ start, end }: Range): boolean {
    return this.runs[this.firstFrom(start)]?.start < end;
  }

  /** Everything before `offset`, to be followed by the code that stands there. */
  leading(offset: number): Doc {
    const parts: Doc[] = [];
    while (this.anyBefore(offset)) {
      const run = this.runs[this.taken++];
      parts.push(printRun(run), run.breaks ? this.lineBreaksAfter(run) : " ");
    }
    return parts;
  }

  /** The part of `leading` that takes lines of its own, to go above an operator or an `else`. */
  above(offset: number): Doc {
    let end = 0;
    for (let i = this.taken; i < this.runs.length && this.runs[i].start < offset; i++) {
      if (this.runs[i].breaks) end = this.runs[i].end;
    }
    return this.leading(end);
  }

  /** The comments in the middle of a line, right after the code that ends at `offset`. */
  inline(offset: number): Doc {
    const run = this.runs[this.taken];
    if (run === undefined || run.breaks || !this.touches(offset, run.start)) return "";
    this.taken++;
    return [" ", printRun(run)];
  }

  /** The comments that end the current line, if they are before `offset`. A `line` must come next. */
  endOfLine(offset: number): Doc {
    const run = this.runs[this.taken];
    if (!this.anyBefore(offset) || !run.breaks || startsLine(this.source, run.start)) return "";
    this.taken++;
    // A line comment does not count towards the width of the code before it.
    const print = (comment: Comment): Doc =>
      comment.kind === "block" ? [" ", printComment(comment)] : lineSuffix([" ", printComment(comment)]);
    return [run.comments.map(print), breakParent];
  }

  /** Everything before `offset`, where no code follows. It must start a line, and a `line` must come next. */
  dangling(offset: number): Doc {
    const parts = this.leading(offset) as Doc[];
    return [parts.slice(0, -1), breakParent];
  }

  /** Whether an empty line stands above the code at `offset`, or above its comments. */
  blankLineBefore(offset: number): boolean {
    let breaks = 0;
    const start = this.anyBefore(offset) ? this.runs[this.taken].start : offset;
    for (let i = start - 1; i >= 0 && matchSpace(this.source[i], 0) > 0; i--)
      if (this.source[i] === "\n") breaks++;
    return breaks > 1;
  }

  /** Whether the last comment before `offset` asks to leave the code there as it is. */
  saysIgnore(offset: number): boolean {
    const last = this.firstFrom(offset) - 1;
    return last >= this.taken && /^\/\/\s*prettier-ignore\s*$/.test(this.runs[last].comments[0].text);
  }

  /** The source of a range, with the comments in it. */
  verbatim({ start, end }: Range): Doc {
    while (this.anyBefore(end)) this.taken++;
    return keepingLines(this.source.slice(start, end));
  }

  /** Where the next token after `offset` starts. */
  tokenAfter(offset: number): number {
    let position = Math.max(offset, matchSpace(this.source, offset));
    for (let i = this.firstFrom(offset); this.runs[i]?.start === position; i++) {
      position = Math.max(this.runs[i].end, matchSpace(this.source, this.runs[i].end));
    }
    return position;
  }

  private firstFrom(offset: number): number {
    let [low, high] = [this.taken, this.runs.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.runs[middle].start < offset) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  private touches(end: number, start: number): boolean {
    return end === start || (matchSpace(this.source, end) === start && this.breaksAfter(end) === 0);
  }

  /** The line breaks in the white space at `offset`. */
  private breaksAfter(offset: number): number {
    const space = this.source.slice(offset, Math.max(offset, matchSpace(this.source, offset)));
    return space.split("\n").length - 1;
  }

  private lineBreaksAfter(run: Run): Doc {
    return this.breaksAfter(run.end) > 1 ? [hardline, hardline] : hardline;
  }
}

function printRun(run: Run): Doc {
  return join(" ", run.comments.map(printComment));
}

function printComment({ kind, text }: Comment): Doc {
  if (kind === "block") return keepingLines(text);
  let end = text.length;
  while (text[end - 1] === " " || text[end - 1] === "\t") end--;
  return text.slice(0, end);
}

function keepingLines(text: string): Doc {
  return text.includes("\n") ? join(literalline, text.split("\n")) : text;
}
