// Exact arithmetic, as a judge for the floating-point engine. A rational is `[numerator, denominator]`
// in lowest terms, with a positive denominator.

function gcd(a, b) {
  let [x, y] = [a < 0n ? -a : a, b < 0n ? -b : b];
  while (y) [x, y] = [y, x % y];
  return x;
}

export function ratio(numerator, denominator = 1n) {
  const divisor = gcd(numerator, denominator) * (denominator < 0n ? -1n : 1n);
  return [numerator / divisor, denominator / divisor];
}

/** The exact value of a double or a BigInt. A rational passes through. */
export function exact(value) {
  if (Array.isArray(value)) return value;
  if (typeof value === "bigint") return [value, 1n];
  if (!Number.isFinite(value)) throw new Error(`${value} is not finite`);
  let [scaled, denominator] = [value, 1n];
  while (!Number.isInteger(scaled)) [scaled, denominator] = [scaled * 2, denominator * 2n];
  return ratio(BigInt(scaled), denominator);
}

export const add = ([a, b], [c, d]) => ratio(a * d + c * b, b * d);
export const subtract = ([a, b], [c, d]) => ratio(a * d - c * b, b * d);
export const multiply = ([a, b], [c, d]) => ratio(a * c, b * d);
export const divide = ([a, b], [c, d]) => ratio(a * d, b * c);
export const sign = ([a]) => (a > 0n ? 1 : a < 0n ? -1 : 0);

/**
 * Whether some real point meets every constraint `{ row: [a…, c], strict }`, which is `a·x <= c` or
 * `a·x < c`. Entries are doubles, BigInts or rationals.
 *
 * A simplex with Bland's rule. Each line is a slack as `[coefficients…, constant, ε]`, where a strict
 * constraint gives up an infinitely small ε.
 */
export function isFeasible(constraints) {
  if (constraints.length === 0) return true;
  const dim = constraints[0].row.length - 1;
  let lines = constraints.map(({ row, strict }, index) => {
    const entries = Array.from(row, exact).map(([a, b], j) => (j < dim ? [-a, b] : [a, b]));
    return { slack: index, entries: [...entries, exact(strict ? -1 : 0)] };
  });
  const columns = Array(dim).fill(-1);
  const pivot = (line, column) => {
    const old = line.entries[column];
    const solved = line.entries.map((entry, j) =>
      divide(j === column ? exact(-1) : entry, multiply(old, exact(-1))),
    );
    for (const other of lines) {
      const factor = other.entries[column];
      if (other === line || sign(factor) === 0) continue;
      other.entries = other.entries.map((entry, j) =>
        add(j === column ? exact(0) : entry, multiply(factor, solved[j])),
      );
    }
    line.entries = solved;
    [line.slack, columns[column]] = [columns[column], line.slack];
  };
  // The inputs are free, so once one is solved for, its line can be forgotten.
  for (let column = 0; column < dim; column++) {
    const line = lines.find(({ entries }) => sign(entries[column]) !== 0);
    if (!line) continue;
    pivot(line, column);
    lines = lines.filter((other) => other !== line);
  }
  for (;;) {
    const [broken] = lines
      .filter(({ entries }) => (sign(entries[dim]) || sign(entries[dim + 1])) < 0)
      .sort((a, b) => a.slack - b.slack);
    if (!broken) return true;
    const [column] = [...columns.keys()]
      .filter((j) => sign(broken.entries[j]) > 0)
      .sort((a, b) => columns[a] - columns[b]);
    if (column === undefined) return false;
    pivot(broken, column);
  }
}

/** The constraint for one side of the decision `row`. */
export function sideOf(row, holds) {
  if (holds) return { row, strict: false };
  return { row: Array.from(row, (entry) => multiply(exact(entry), exact(-1))), strict: true };
}
