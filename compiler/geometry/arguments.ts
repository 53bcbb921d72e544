// What the library's callers pass in, checked and copied. Plain JavaScript can pass anything.

import type { AbstractMatrix } from "ml-matrix";
import { formatCount } from "../counts.js";
import { PwlError } from "../errors.js";

/** A list of numbers, or an `ml-matrix` matrix of one row or one column. */
export type VectorLike = ArrayLike<number> | AbstractMatrix;

/** A list of rows, or an `ml-matrix` matrix. A plain list of numbers is one row. */
export type MatrixLike = ArrayLike<ArrayLike<number>> | ArrayLike<number> | AbstractMatrix;

/** Rows of `dim + 1` numbers, each `[a…, c]`, one after another. */
export interface Rows {
  dim: number;
  numbers: Float64Array;
}

/** Numbers in one matrix that the library builds from its size alone: 1 GB. */
const MOST_NUMBERS = 2 ** 27;

export const badArgument = (message: string, hint?: string): PwlError =>
  new PwlError("bad-argument", message, hint);

export const dimensionMismatch = (message: string, hint?: string): PwlError =>
  new PwlError("dimension-mismatch", message, hint);

export function describe(value: unknown): string {
  if (typeof value === "string") return JSON.stringify(value.slice(0, 40));
  if (typeof value === "function") return "a function";
  if (typeof value === "bigint") return `${value}n`;
  return isList(value) ? "a list" : typeof value === "object" && value !== null ? "an object" : String(value);
}

export function isList(value: unknown): value is ArrayLike<unknown> {
  return typeof value === "object" && value !== null && Number.isInteger((value as unknown[]).length);
}

/** By its methods, since the caller's copy of ml-matrix may not be ours. */
export function isMatrix(value: unknown): value is AbstractMatrix {
  return typeof (value as AbstractMatrix | undefined)?.to2DArray === "function";
}

export function finite(value: unknown, what: string): number {
  if (Number.isFinite(value)) return value as number;
  throw new PwlError("not-finite", `${what} must be a finite number, not ${describe(value)}`);
}

export function wholeNumber(value: unknown, what: string, least: number, most = Infinity): number {
  if (typeof value === "number" && Number.isInteger(value) && value >= least && value <= most) return value;
  const range = most === Infinity ? `of at least ${least}` : `from ${least} to ${most}`;
  throw badArgument(`${what} must be a whole number ${range}, not ${describe(value)}`);
}

export const dimension = (dim: unknown): number => wholeNumber(dim, "the dimension", 1);

/** The entries of a list or of a thin matrix, which are not checked. */
export function entriesOf(list: unknown, what: string, length?: number): ArrayLike<unknown> {
  const entries = isMatrix(list) && list.isVector() ? list.to1DArray() : list;
  if (!isList(entries)) throw badArgument(`${what} must be a list, not ${describe(list)}`);
  if (length === undefined || entries.length === length) return entries;
  throw dimensionMismatch(`${what} has ${formatCount(entries.length, "component")}, but must have ${length}`);
}

/** The vector itself, not a copy, where it is a list. */
export function vectorOf(vector: unknown, what: string, length?: number): ArrayLike<number> {
  const entries = entriesOf(vector, what, length);
  for (let i = 0; i < entries.length; i++) {
    if (!Number.isFinite(entries[i])) finite(entries[i], `component ${i} of ${what}`);
  }
  return entries as ArrayLike<number>;
}

/** The rows of a matrix, which are all as long as each other. */
export function linesOf(matrix: unknown, what: string): ArrayLike<number>[] {
  const entries = isMatrix(matrix) ? matrix.to2DArray() : entriesOf(matrix, what);
  const lines = typeof entries[0] === "number" ? [entries] : Array.from(entries);
  const width = isList(lines[0]) ? lines[0].length : undefined;
  return lines.map((line, index) => vectorOf(line, `row ${index} of ${what}`, width));
}

/** Each row of `matrix` followed by its constant. Absent constants are 0. */
export function joinRows(matrix: unknown, constants: unknown, what: string): Rows {
  const lines = linesOf(matrix, "the matrix");
  const dim = lines[0]?.length ?? (isMatrix(matrix) ? matrix.columns : 0);
  if (dim === 0) throw badArgument("the matrix is empty");
  const given = typeof constants === "number" ? [constants] : constants;
  const last = given === undefined ? undefined : vectorOf(given, what, lines.length);
  return tabulate(lines.length, dim, (i, j) => (j < dim ? lines[i][j] : (last?.[i] ?? 0)));
}

/** `count` rows, where `entry(i, dim)` is the constant of row `i`. */
export function tabulate(count: number, dim: number, entry: (row: number, column: number) => number): Rows {
  if (count * (dim + 1) > MOST_NUMBERS) throw badArgument(`a matrix of ${count} by ${dim} is too large`);
  const numbers = new Float64Array(count * (dim + 1));
  for (let i = 0, at = 0; i < count; i++) for (let j = 0; j <= dim; j++) numbers[at++] = entry(i, j);
  return { dim, numbers };
}
