import { invalid, quote } from "../faults.js";
import { parseDecimal } from "./lines.js";
import type { Delimiter } from "./records.js";

type Mark = "." | ",";

const MARK_NAMES = { ".": "point", ",": "comma" };

/** `1,234` and `1.234` may each be a fraction or a whole number. */
const MAY_BE_THOUSANDS = /^[-−–+]?[1-9]\d{0,2}[.,]\d{3}$/;
const GROUPED = {
  ".": /^[-−–+]?[1-9]\d{0,2}(?:,\d{3})+\.\d+$/,
  ",": /^[-−–+]?[1-9]\d{0,2}(?:\.\d{3})+,\d+$/,
};

/** The value of a cell and the decimal mark that it uses, if it is a number with either mark. */
export function readNumber(cell: string): { value: number; mark?: Mark } | undefined {
  const mark = cell.lastIndexOf(",") > cell.lastIndexOf(".") ? "," : cell.includes(".") ? "." : undefined;
  const bare = mark && GROUPED[mark].test(cell) ? cell.replaceAll(mark === "." ? "," : ".", "") : cell;
  const value = parseDecimal(mark === "," ? bare.replace(",", ".") : bare);
  return Number.isNaN(value) ? undefined : { value, mark };
}

/** Reads the cells of one file, which must all use the same decimal mark. */
export class NumberReader {
  private mark: Mark | undefined;

  /** @param sample Cells from the start of the file, which may settle the mark. */
  constructor(
    private readonly delimiter: Delimiter,
    sample: string[],
  ) {
    const clear = sample.find((cell) => !MAY_BE_THOUSANDS.test(cell) && readNumber(cell)?.mark);
    this.mark = clear === undefined ? undefined : readNumber(clear)?.mark;
  }

  read(cell: string, row: number, column: number): number {
    const fail = (problem: string, hint?: string): Error =>
      invalid(`row ${row}, column ${column + 1} ${problem}`, hint);
    if (cell === "") throw fail("is empty");
    const number = readNumber(cell);
    if (!number) throw fail(`holds ${quote(cell)}, which is not a number`);
    if (!Number.isFinite(number.value)) throw fail(`holds ${quote(cell)}, which is too large`);
    if (!number.mark || number.mark === this.mark) return number.value;
    const hint = "write every number with the same decimal mark, and with no thousands separator";
    // Semicolons go with decimal commas, and every other delimiter with points.
    const isUsual = (number.mark === ",") === (this.delimiter === ";");
    if (MAY_BE_THOUSANDS.test(cell) && (this.mark || !isUsual)) {
      const readings = `${number.value} or ${cell.replace(number.mark, "")}`;
      throw fail(`holds ${quote(cell)}, which is ambiguous: it may mean ${readings}`, hint);
    }
    if (this.mark)
      throw fail(`holds ${quote(cell)}, but other cells have a decimal ${MARK_NAMES[this.mark]}`, hint);
    this.mark = number.mark;
    return number.value;
  }
}
