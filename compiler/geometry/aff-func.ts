import { formatCount } from "../counts.js";
import { AffineRows, rowsOfProduct, TrustedRows } from "./affine-rows.js";
import {
  badArgument,
  describe,
  dimension,
  dimensionMismatch,
  entriesOf,
  finite,
  joinRows,
  type MatrixLike,
  type Rows,
  tabulate,
  type VectorLike,
  vectorOf,
  wholeNumber,
} from "./arguments.js";
import { concatRows, dot, negated } from "./rows.js";

/** A point whose free components are `NaN` or `null`. */
export type SlicePoint = ArrayLike<number | null> | VectorLike;

/** The affine function `matrix·x + bias`. It never changes: each operation returns a new one. */
export class AffFunc extends AffineRows {
  /** @param bias Zero if absent. */
  constructor(matrix: MatrixLike, bias?: VectorLike | number);
  /** @internal */
  constructor(rows: TrustedRows);
  constructor(matrix: MatrixLike | TrustedRows, bias?: VectorLike | number) {
    super(matrix instanceof TrustedRows ? matrix : joinRows(matrix, bias, "the bias"));
    if (this.count === 0) throw badArgument("a function needs at least one output");
  }

  /** @internal */
  static of({ dim, numbers }: Rows): AffFunc {
    return new AffFunc(new TrustedRows(dim, numbers));
  }

  /** The same as the constructor. */
  static fromMats(matrix: MatrixLike, bias?: VectorLike | number): AffFunc {
    return new AffFunc(matrix, bias);
  }

  static identity(dim: number): AffFunc {
    return AffFunc.uniformScaling(dim, 1);
  }

  /** `dim` inputs and `dim` outputs, all 0. */
  static zeros(dim: number): AffFunc {
    return AffFunc.uniformScaling(dim, 0);
  }

  /** Gives `value` for all `dim` inputs. */
  static constant(dim: number, value: VectorLike | number): AffFunc {
    const values = vectorOf(typeof value === "number" ? [value] : value, "the value");
    return AffFunc.of(tabulate(values.length, dimension(dim), (i, j) => (j < dim ? 0 : values[i])));
  }

  /** `x[index]` */
  static unit(dim: number, index: number): AffFunc {
    checkIndex(dim, index);
    return AffFunc.of(tabulate(1, dim, (_, j) => Number(j === index)));
  }

  /** Sets `x[index]` to 0 and keeps the rest. */
  static zeroIdx(dim: number, index: number): AffFunc {
    checkIndex(dim, index);
    return diagonal(dim, (i) => Number(i !== index));
  }

  /** The sum of the inputs. */
  static sum(dim: number): AffFunc {
    return AffFunc.of(tabulate(1, dimension(dim), (_, j) => Number(j < dim)));
  }

  /** `x[left] - x[right]` */
  static subtraction(dim: number, left: number, right: number): AffFunc {
    return AffFunc.unit(dim, left).subtract(AffFunc.unit(dim, right));
  }

  /** Multiplies by a square matrix. */
  static rotation(matrix: MatrixLike): AffFunc {
    const func = new AffFunc(matrix);
    if (func.count === func.dim) return func;
    throw dimensionMismatch(`a rotation is square, but the matrix is ${func.count} by ${func.dim}`);
  }

  static uniformScaling(dim: number, factor: number): AffFunc {
    finite(factor, "the factor");
    return diagonal(dim, () => factor);
  }

  /** Multiplies each input by its own factor. */
  static scaling(factors: VectorLike): AffFunc {
    const entries = vectorOf(factors, "the factors");
    return diagonal(entries.length, (i) => entries[i]);
  }

  /** `x + offset` */
  static translation(offset: VectorLike): AffFunc {
    const entries = vectorOf(offset, "the offset");
    return diagonal(entries.length, () => 1, entries);
  }

  /** Keeps each input that is free in `point`, and puts the point's value in place of each other one. */
  static slice(point: SlicePoint): AffFunc {
    const entries = Array.from(entriesOf(point, "the point"));
    const isFree = entries.map((entry) => entry === null || Number.isNaN(entry));
    const fixed = entries.map((entry, i) => (isFree[i] ? 0 : finite(entry, `component ${i} of the point`)));
    return diagonal(entries.length, (i) => Number(isFree[i]), fixed);
  }

  outDim(): number {
    return this.count;
  }

  /** One output, as a function of its own. */
  row(index: number): AffFunc {
    return this.withNumbers(this.lines[wholeNumber(index, "the row", 0, this.count - 1)].slice());
  }

  apply(input: VectorLike): number[] {
    const x = vectorOf(input, "the input", this.dim);
    return this.lines.map((row) => dot(row, 0, x) + row[this.dim]);
  }

  /** `matrixᵀ·(output - bias)`, which undoes `apply` if the matrix is orthogonal. */
  applyTranspose(output: VectorLike): number[] {
    const y = vectorOf(output, "the output", this.count);
    return new AffFunc(this.matrix.transpose()).apply(this.bias.map((bias, i) => y[i] - bias));
  }

  /** `this(inner(x))`: first `inner`, then this function. */
  compose(inner: AffFunc): AffFunc {
    requireChain(funcOf(inner).count, this.dim);
    return AffFunc.of(rowsOfProduct(this.matrix.mmul(inner.matrix), this.apply(inner.bias)));
  }

  /** This function's outputs, followed by those of `other`. */
  stack(other: AffFunc): AffFunc {
    return this.withNumbers(concatRows([this.numbers, funcOf(other, this.dim).numbers]));
  }

  add(other: AffFunc): AffFunc {
    requireSameOutputs(this.count, funcOf(other, this.dim).count);
    return this.withNumbers(this.numbers.map((entry, at) => entry + other.numbers[at]));
  }

  subtract(other: AffFunc): AffFunc {
    return this.add(funcOf(other).negate());
  }

  negate(): AffFunc {
    return this.withNumbers(negated(this.numbers));
  }

  /** The function as an `aff!` literal. */
  override toString(): string {
    return this.literal("aff", "+");
  }

  private withNumbers(numbers: Float64Array): AffFunc {
    return AffFunc.of({ dim: this.dim, numbers });
  }
}

function diagonal(dim: number, factor: (index: number) => number, bias?: ArrayLike<number>): AffFunc {
  const entry = (i: number, j: number): number => (j === i ? factor(i) : j === dim ? (bias?.[i] ?? 0) : 0);
  return AffFunc.of(tabulate(dimension(dim), dim, entry));
}

function checkIndex(dim: number, index: number): void {
  wholeNumber(index, "the index", 0, dimension(dim) - 1);
}

/** An argument that must be a function, of `inDim` inputs if that is given. */
export function funcOf(func: unknown, inDim?: number): AffFunc {
  if (!(func instanceof AffFunc)) {
    throw badArgument(
      `expected an AffFunc, not ${describe(func)}`,
      "make one with new AffFunc(matrix, bias)",
    );
  }
  if (inDim === undefined || func.dim === inDim) return func;
  throw dimensionMismatch(`the function takes ${formatCount(func.dim, "input")}, but must take ${inDim}`);
}

export function requireChain(outputs: number, inputs: number): void {
  if (outputs === inputs) return;
  const first = `the first function gives ${formatCount(outputs, "output")}`;
  throw dimensionMismatch(`${first}, but the second takes ${formatCount(inputs, "input")}`);
}

export function requireSameOutputs(left: number, right: number): void {
  if (left !== right)
    throw dimensionMismatch(`one function has ${formatCount(left, "output")}, and the other ${right}`);
}
