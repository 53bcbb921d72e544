import { invalid } from "../faults.js";
import { type Line, LONGEST_LINE } from "./lines.js";

/** A space stands for any run of blanks. */
export type Delimiter = "," | ";" | "\t" | "|" | " ";

const QUOTED = /(^|[,;|\s])"[^"]*(?:""[^"]*)*"/g;
const OPENS_QUOTE = /(?:^|[,;|\t]) *"/;

/** Joins the lines of a quoted cell that holds line breaks. */
export function* joinQuoted(lines: Iterable<Line>): Generator<Line> {
  let open: Line | undefined;
  for (const line of lines) {
    const hasOddQuotes = line.text.includes('"') && line.text.split('"').length % 2 === 0;
    if (open) {
      open.text += ` ${line.text}`;
      if (open.text.length > LONGEST_LINE) break;
      if (!hasOddQuotes) continue;
      yield open;
      open = undefined;
    } else if (hasOddQuotes && OPENS_QUOTE.test(line.text.replace(QUOTED, "$1_"))) open = line;
    else yield line;
  }
  if (open) throw invalid(`row ${open.number} opens a quote that never closes`);
}

/** The cells of one record, trimmed and without their quotes (RFC 4180). */
export function splitCells(record: string, delimiter: Delimiter): string[] {
  const pieces = delimiter === " " ? record.trim().split(/\s+/) : record.split(delimiter);
  if (!/["']/.test(record)) return pieces.map((piece) => piece.trim());
  const cells: string[] = [];
  let isOpen = false;
  for (const piece of pieces) {
    const flips: boolean = (isOpen || /^\s*"/.test(piece)) && piece.split('"').length % 2 === 0;
    if (isOpen) cells[cells.length - 1] += delimiter + piece;
    else cells.push(piece);
    isOpen = isOpen !== flips;
  }
  return cells.map((cell) => unquoted(cell.trim()));
}

function unquoted(cell: string): string {
  const isQuoted = cell.length > 1 && /^["']/.test(cell) && cell.endsWith(cell[0]);
  return isQuoted ? cell.slice(1, -1).replaceAll('""', '"').trim() : cell;
}

const ONLY_NUMBERS = /^(?=.*\d)[-−–+\d.,;|"'e\s]+$/i;
const BLANK_BETWEEN_NUMBERS = /[\d_'][^\S\u00a0\u202f]+[-−–+._'\d]/;

/** Judges by the rows of numbers, since a title may hold any mark. */
export function detectDelimiter(records: string[]): Delimiter {
  const numeric = records.filter((record) => ONLY_NUMBERS.test(record));
  const judged = (numeric.length > 0 ? numeric : records.slice(records.length >> 1)).map((record) =>
    record.replace(QUOTED, "$1_").trim(),
  );
  const mostHave = (pattern: RegExp): boolean =>
    2 * judged.filter((text) => pattern.test(text)).length >= judged.length;
  if (mostHave(/;/)) return ";";
  if (mostHave(/\|/)) return "|";
  if (mostHave(/[^,\s] *\t/) && !mostHave(/\t,/)) return "\t";
  // In `1,5 2,5` the commas are decimal marks. Beside text, as in a date and a time, they are not.
  if (mostHave(/,/) && !(numeric.length > 0 && mostHave(BLANK_BETWEEN_NUMBERS))) return ",";
  return mostHave(/\S\s+\S/) ? " " : ",";
}
