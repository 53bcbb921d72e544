import { builders, printer as docPrinter, utils } from "prettier/doc";
import type { Expression, NumberLiteral, Vector } from "../ast.js";
import { type Doc, type Printer, printList } from "./lists.js";

/** A longer entry would push its whole column out of sight, so it overhangs instead. */
const WIDEST_COLUMN = 32;

export function isMatrix(node: Expression): boolean {
  return (
    node.kind === "vector" && node.elements.length > 0 && node.elements.every((row) => row.kind === "vector")
  );
}

export function printVector(printer: Printer, vector: Vector): Doc {
  if (isMatrix(vector)) return printMatrix(printer, vector.elements as Vector[], vector.end - 1);
  return printList(printer, vector.elements, {
    brackets: "[]",
    close: vector.end - 1,
    layout: vector.elements.every(isNumeral) ? "fill" : undefined,
  });
}

function isNumeral(node: Expression): boolean {
  return node.kind === "negate" ? isNumeral(node.operand) : node.kind === "number" || node.kind === "inf";
}

/** As written, but for a pasted minus sign. */
export function numberSpelling(source: string, { start, end }: NumberLiteral): string {
  return source.slice(start, end).replaceAll("−", "-");
}

/** One row to a line, however long, with the columns aligned on the right. */
function printMatrix(printer: Printer, rows: Vector[], close: number): Doc {
  const { comments } = printer;
  const widths: number[] = [];
  const pending: { cells: Doc[]; line: Doc[] }[] = [];
  const print = (row: Vector): Doc => {
    if (comments.anyWithin(row)) return printer.print(row);
    const leading = comments.leading(row.start);
    const cells = row.elements.map((cell) => printCell(printer, cell));
    cells.forEach((cell, column) => {
      widths[column] = Math.max(widths[column] ?? 0, widthOf(cell) > WIDEST_COLUMN ? 0 : widthOf(cell));
    });
    // Filled in below, once the widths of all rows are known.
    const line: Doc[] = [];
    pending.push({ cells, line });
    return [leading, "[", line, "]", comments.inline(row.end)];
  };
  const doc = printList(printer, rows, {
    brackets: "[]",
    close,
    layout: rows.length > 1 ? "lines" : undefined,
    print,
  });
  for (const { cells, line } of pending) {
    const padded = cells.map((cell, column) => pad(cell, widths[column]));
    line.push(
      padded.every((cell) => typeof cell === "string") ? padded.join(", ") : builders.join(", ", padded),
    );
  }
  return doc;
}

/** A string, unless it must span lines. */
function printCell(printer: Printer, cell: Expression): Doc {
  if (cell.kind === "number") return numberSpelling(printer.source, cell);
  const doc = printer.print(cell);
  if (utils.willBreak(doc)) return [doc];
  return docPrinter.printDocToString(builders.group(doc), { printWidth: Infinity, tabWidth: 2 }).formatted;
}

function widthOf(cell: Doc): number {
  return typeof cell === "string" ? cell.length : 0;
}

function pad(cell: Doc, width: number): Doc {
  return typeof cell === "string" ? cell.padStart(width) : cell;
}
