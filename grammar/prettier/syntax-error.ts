import type { Diagnostic } from "../diagnostic.js";
import { LineMap, type Position } from "../positions.js";

/** Refuses to format. Prettier draws the source at `loc`. */
export class UnformattableError extends SyntaxError {
  readonly loc: { start: Position; end: Position };

  constructor(text: string, first: Diagnostic) {
    const lines = new LineMap(text);
    const start = lines.positionAt(first.start);
    super(`${first.message} (${start.line}:${start.column})`);
    this.loc = { start, end: lines.positionAt(first.end) };
  }
}
