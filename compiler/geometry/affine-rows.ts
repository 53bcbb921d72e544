import { Matrix } from "ml-matrix";
import { type Rows, tabulate } from "./arguments.js";
import { eachRow, refuseOverflow } from "./rows.js";

/** What a function and a polytope share: a matrix and a vector, which never change. */
export abstract class AffineRows {
  /** @internal */
  readonly dim: number;
  /** @internal */
  readonly numbers: Float64Array;

  /** @internal */
  constructor({ dim, numbers }: Rows) {
    this.dim = dim;
    this.numbers = refuseOverflow(numbers);
  }

  /** A copy of the matrix. */
  get matrix(): Matrix {
    const matrix = new Matrix(this.count, this.dim);
    return matrix.apply((i, j) => matrix.set(i, j, this.numbers[i * (this.dim + 1) + j]));
  }

  /** A copy of the vector. */
  get bias(): number[] {
    return this.lines.map((row) => row[this.dim]);
  }

  inDim(): number {
    return this.dim;
  }

  /** @internal */
  get count(): number {
    return this.numbers.length / (this.dim + 1);
  }

  /** @internal */
  get lines(): Float64Array[] {
    return eachRow(this.numbers, this.dim);
  }

  /** @internal */
  protected literal(macro: string, sign: string): string {
    return `${macro}!(${JSON.stringify(this.matrix.to2DArray())} ${sign} ${JSON.stringify(this.bias)})`.replaceAll(
      ",",
      ", ",
    );
  }
}

/** The rows of a computed matrix and vector. Adding 0 turns -0 into 0. */
export function rowsOfProduct(matrix: Matrix, constants: ArrayLike<number>): Rows {
  const dim = matrix.columns;
  return tabulate(matrix.rows, dim, (i, j) => (j < dim ? matrix.get(i, j) : constants[i]) + 0);
}

/** Rows that need no check, which the constructors take in place of a matrix. */
export class TrustedRows implements Rows {
  constructor(
    readonly dim: number,
    readonly numbers: Float64Array,
  ) {}
}
