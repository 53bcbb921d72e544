/** Both are counted from 1. Columns count UTF-16 code units, as editors do. */
export interface Position {
  line: number;
  column: number;
}

/** Converts between offsets and positions. A line ends with LF, CRLF or a lone CR. */
export class LineMap {
  private readonly starts = [0];

  constructor(private readonly text: string) {
    for (const match of text.matchAll(/\r\n?|\n/g)) this.starts.push(match.index + match[0].length);
  }

  get lineCount(): number {
    return this.starts.length;
  }

  positionAt(offset: number): Position {
    const inside = Math.max(0, Math.min(offset, this.text.length));
    let [low, high] = [0, this.starts.length - 1];
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      if (this.starts[middle] <= inside) low = middle;
      else high = middle - 1;
    }
    return { line: low + 1, column: inside - this.starts[low] + 1 };
  }

  /** A position past the end of its line, or of the text, means that end. */
  offsetAt({ line, column }: Position): number {
    if (line < 1) return 0;
    if (line > this.lineCount) return this.text.length;
    return Math.min(this.starts[line - 1] + Math.max(0, column - 1), this.lineEnd(line));
  }

  /** Without its line break. */
  lineText(line: number): string {
    return this.text.slice(this.offsetAt({ line, column: 1 }), this.lineEnd(line));
  }

  private lineEnd(line: number): number {
    if (line >= this.lineCount) return this.text.length;
    const next = this.starts[line];
    return next - (next >= 2 && this.text.startsWith("\r\n", next - 2) ? 2 : 1);
  }
}
