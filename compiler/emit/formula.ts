import { formatCount } from "../counts.js";

export interface FormulaOptions {
  /** Significant digits for a number that is not short already. By default 4; 17 is exact. */
  digits?: number;
  /** Keeps only this many terms, those with the largest coefficients, and counts the rest. */
  terms?: number;
}

const DEFAULT_DIGITS = 4;
/** A number with no more digits than this was probably typed, so it is shown whole. */
const TYPED_DIGITS = 7;
/** Rounding to this many digits turns 0.30000000000000004 back into 0.3. */
const TRUSTED_DIGITS = 15;

/** A number for people to read. One that was rounded keeps its trailing zeros: `1.000` is not quite 1. */
export function formatNumber(value: number, digits = DEFAULT_DIGITS): string {
  const size = Math.abs(value);
  return (value < 0 ? "−" : "") + (size === Infinity ? "∞" : formatSize(size, digits).replace("e+", "e"));
}

function formatSize(size: number, digits: number): string {
  const clean = digits > TRUSTED_DIGITS ? size : Number(size.toPrecision(TRUSTED_DIGITS));
  const isShort = Number(clean.toPrecision(Math.max(digits, TYPED_DIGITS))) === clean;
  if (size !== 0 && (size < 1e-4 || size >= 1e7))
    return clean.toExponential(isShort ? undefined : digits - 1);
  if (isShort) return String(clean);
  return size >= 10 ** (digits - 1) ? size.toFixed(1) : size.toPrecision(digits);
}

/** The row `[a…, c]` as `a·x + c`, such as `2·x − y + 1`. */
export function formatAffine(
  row: ArrayLike<number>,
  inputs: readonly string[],
  options: FormulaOptions = {},
): string {
  const constant = row[row.length - 1];
  const sum = formatSum(row, 1, inputs, options);
  if (sum === "") return formatNumber(constant, options.digits);
  if (constant === 0) return sum;
  return `${sum} ${constant < 0 ? "−" : "+"} ${formatNumber(Math.abs(constant), options.digits)}`;
}

/**
 * The row `[a…, c]` as `a·x ≤ c`, or as its negation `a·x > c` if it does not hold.
 * With no positive coefficient it is turned round, so `−x ≤ 1` reads `x ≥ −1`.
 */
export function formatInequality(
  row: ArrayLike<number>,
  inputs: readonly string[],
  holds = true,
  options: FormulaOptions = {},
): string {
  const coefficients = Array.from(row).slice(0, -1);
  const turned = coefficients.some((a) => a < 0) && !coefficients.some((a) => a > 0);
  const sign = turned ? -1 : 1;
  const relation = turned ? (holds ? "≥" : "<") : holds ? "≤" : ">";
  const bound = formatNumber(sign * row[row.length - 1], options.digits);
  return `${formatSum(row, sign, inputs, options) || "0"} ${relation} ${bound}`;
}

export function inputName(inputs: readonly string[], index: number): string {
  return inputs[index] ?? `x[${index}]`;
}

function formatSum(
  row: ArrayLike<number>,
  sign: number,
  inputs: readonly string[],
  { digits, terms = Infinity }: FormulaOptions,
): string {
  const used: number[] = [];
  for (let j = 0; j < row.length - 1; j++) if (row[j] !== 0) used.push(j);
  // Counting a single term would take as much room as showing it.
  const shown = used.length > terms + 1 ? largest(row, used, terms) : used;
  let text = "";
  for (const j of shown) {
    const size = formatNumber(Math.abs(row[j]), digits);
    const isNegative = sign * row[j] < 0;
    text += text === "" ? (isNegative ? "−" : "") : isNegative ? " − " : " + ";
    text += (size === "1" ? "" : `${size}·`) + inputName(inputs, j);
  }
  return shown === used ? text : `${text} + (${formatCount(used.length - shown.length, "more term")})`;
}

function largest(row: ArrayLike<number>, columns: number[], count: number): number[] {
  const bySize = columns.toSorted((a, b) => Math.abs(row[b]) - Math.abs(row[a]));
  return bySize.slice(0, count).sort((a, b) => a - b);
}
