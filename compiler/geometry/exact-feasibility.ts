/** `coefficients·x + constant >= 0`, or `> 0` if strict, as `[coefficients…, constant]`. */
export interface Inequality {
  row: ArrayLike<number>;
  strict: boolean;
}

interface Line {
  slack: number;
  /** Over the columns, then the constant, then a multiple of an infinitely small number. */
  entries: bigint[];
}

/**
 * Whether any real point meets every inequality, with no rounding at all. It takes hundreds of times as
 * long as the kernels, so it is only for what they cannot settle.
 */
export function isExactlyFeasible(inequalities: readonly Inequality[], dim: number): boolean {
  const table = new IntegerTable(inequalities, dim);
  for (let input = 0; input < dim; input++) table.eliminateInput(input);
  // Bland's rule: always the first slack that is negative, and the first that can raise it.
  for (let line = table.firstNegative(); line; line = table.firstNegative()) {
    const column = table.firstRaising(line);
    if (column < 0) return false;
    table.pivot(line, column);
  }
  return true;
}

/** A simplex dictionary whose entries share one denominator, so that each division is exact (Bareiss). */
class IntegerTable {
  private lines: Line[];
  private readonly columns: number[];
  private denominator = 1n;

  constructor(inequalities: readonly Inequality[], dim: number) {
    this.lines = inequalities.map(({ row, strict }, slack) => ({
      slack,
      entries: [...asIntegers(row), strict ? -1n : 0n],
    }));
    this.columns = Array(dim).fill(-1);
  }

  /** An input has no bounds, so once a line is solved for it, that line says nothing. */
  eliminateInput(column: number): void {
    const line = this.lines.find(({ entries }) => entries[column] !== 0n);
    if (!line) return;
    this.pivot(line, column);
    this.lines = this.lines.filter((other) => other !== line);
  }

  firstNegative(): Line | undefined {
    const constant = this.columns.length;
    let first: Line | undefined;
    for (const line of this.lines) {
      const negative = (line.entries[constant] || line.entries[constant + 1]) < 0n;
      if (negative && (!first || line.slack < first.slack)) first = line;
    }
    return first;
  }

  firstRaising({ entries }: Line): number {
    const { columns } = this;
    return columns.reduce(
      (first, slack, column) =>
        entries[column] > 0n && (first < 0 || slack < columns[first]) ? column : first,
      -1,
    );
  }

  pivot(line: Line, column: number): void {
    const pivot = line.entries[column];
    const sign = pivot < 0n ? -1n : 1n;
    const divisor = sign * this.denominator;
    for (const other of this.lines) {
      if (other === line) continue;
      const factor = other.entries[column];
      other.entries = other.entries.map((entry, j) =>
        j === column ? sign * factor : (entry * pivot - factor * line.entries[j]) / divisor,
      );
    }
    line.entries = line.entries.map((entry, j) => (j === column ? divisor : -sign * entry));
    this.denominator = sign * pivot;
    [line.slack, this.columns[column]] = [this.columns[column], line.slack];
  }
}

/** The row times a power of two that makes every entry whole. */
function asIntegers(row: ArrayLike<number>): bigint[] {
  const parts = Array.from(row, (value) => {
    let whole = value;
    let shift = 0;
    for (; !Number.isInteger(whole); shift += 16) whole *= 2 ** 16;
    return { whole, shift };
  });
  const most = parts.reduce((greatest, { shift }) => Math.max(greatest, shift), 0);
  return parts.map(({ whole, shift }) => BigInt(whole) << BigInt(most - shift));
}
