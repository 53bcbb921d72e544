import { formatCount } from "../counts.js";
import { AffFunc, funcOf, requireChain } from "./aff-func.js";
import { AffineRows, rowsOfProduct, TrustedRows } from "./affine-rows.js";
import {
  badArgument,
  describe,
  dimension,
  dimensionMismatch,
  entriesOf,
  finite,
  joinRows,
  linesOf,
  type MatrixLike,
  type Rows,
  tabulate,
  type VectorLike,
  vectorOf,
  wholeNumber,
} from "./arguments.js";
import { type Ball, hasPoint, largestBall, maximize, neededRows, type Optimum } from "./linear-programs.js";
import { concatRows, dot, normOf } from "./rows.js";

/** The four ways to write inequalities with a matrix `M` and a vector `b`. */
export const PolyRepr = {
  /** `M·x <= b` */
  MatrixLeqBias: "MatrixLeqBias",
  /** `M·x + b <= 0` */
  MatrixBiasLeqZero: "MatrixBiasLeqZero",
  /** `M·x >= b` */
  MatrixGeqBias: "MatrixGeqBias",
  /** `M·x + b >= 0` */
  MatrixBiasGeqZero: "MatrixBiasGeqZero",
} as const;

export type PolyRepr = keyof typeof PolyRepr;

/** The signs of `M` and of `b` that turn each form into the first, and back. */
const SIGNS: Record<PolyRepr, [matrix: number, bias: number]> = {
  MatrixLeqBias: [1, 1],
  MatrixBiasLeqZero: [1, -1],
  MatrixGeqBias: [-1, -1],
  MatrixBiasGeqZero: [-1, 1],
};

function inForm({ dim, numbers }: Rows, form: PolyRepr): Rows {
  if (!Object.hasOwn(SIGNS, form)) {
    throw badArgument(`${describe(form)} is not a form`, `use one of ${Object.keys(SIGNS).join(", ")}`);
  }
  const signed = (entry: number, at: number): number =>
    SIGNS[form][Number(at % (dim + 1) === dim)] * entry + 0;
  return { dim, numbers: numbers.map(signed) };
}

/** The closed set `matrix·x <= bias`, which may be unbounded, flat or empty. It never changes. */
export class Polytope extends AffineRows {
  /** @param form How `matrix` and `bias` are meant here. By default `matrix·x <= bias`. */
  constructor(matrix: MatrixLike, bias: VectorLike | number, form?: PolyRepr);
  /** @internal */
  constructor(rows: TrustedRows);
  constructor(
    matrix: MatrixLike | TrustedRows,
    bias?: VectorLike | number,
    form: PolyRepr = "MatrixLeqBias",
  ) {
    super(matrix instanceof TrustedRows ? matrix : inForm(joinRows(matrix, bias ?? null, "the bias"), form));
  }

  /** @internal */
  static of({ dim, numbers }: Rows): Polytope {
    return new Polytope(new TrustedRows(dim, numbers));
  }

  /** The same as the constructor. */
  static fromMats(matrix: MatrixLike, bias: VectorLike | number, form?: PolyRepr): Polytope {
    return new Polytope(matrix, bias, form);
  }

  /** The whole space, which has no rows. */
  static unrestricted(dim: number): Polytope {
    return Polytope.of(tabulate(0, dimension(dim), () => 0));
  }

  /** The set with no point: `0 <= -1`. */
  static empty(dim: number): Polytope {
    return Polytope.of(tabulate(1, dimension(dim), (_, j) => (j < dim ? 0 : -1)));
  }

  /** Side `i` passes through `points[i]`, and `normals[i]` points inwards. */
  static fromNormal(normals: MatrixLike, points: MatrixLike): Polytope {
    const sides = new AffFunc(normals);
    const anchors = entriesOf(linesOf(points, "the points"), "the list of points", sides.count);
    const bounds = sides.lines.map((row, i) => dot(row, 0, vectorOf(anchors[i], "each point", sides.dim)));
    return new Polytope(normals, bounds, "MatrixGeqBias");
  }

  /** Every input from `-radius` to `radius`. */
  static hypercube(dim: number, radius: number): Polytope {
    const interval = [-finite(radius, "the radius"), radius];
    return Polytope.hyperrectangle(Array.from({ length: dimension(dim) }, () => interval));
  }

  /** An interval `[lo, hi]` for each input. A bound may be infinite. */
  static hyperrectangle(intervals: ArrayLike<ArrayLike<number>>): Polytope {
    const pairs = Array.from(entriesOf(intervals, "the intervals"), (pair) =>
      entriesOf(pair, "an interval", 2),
    );
    const dim = dimension(pairs.length);
    const sides = [1, -1].flatMap((sign) =>
      pairs.flatMap((pair, input) => {
        const bound = pair[sign > 0 ? 1 : 0];
        return bound === sign * Infinity
          ? []
          : [{ input, sign, bound: finite(bound, `a bound of input ${input}`) }];
      }),
    );
    const entry = (i: number, j: number): number =>
      sides[i].sign * (j === dim ? sides[i].bound : Number(j === sides[i].input)) + 0;
    return Polytope.of(tabulate(sides.length, dim, entry));
  }

  /** The points that are in all the polytopes. */
  static intersectionN(dim: number, polytopes: Iterable<Polytope>): Polytope {
    const parts = Array.from(polytopes, (polytope) => polytopeOf(polytope, dim).numbers);
    return Polytope.of({ dim: dimension(dim), numbers: concatRows(parts) });
  }

  nConstraints(): number {
    return this.count;
  }

  /** One half-space. */
  row(index: number): Polytope {
    return this.withRows([this.lines[wholeNumber(index, "the row", 0, this.count - 1)]]);
  }

  /** The matrix and bias that describe this set in `form`. */
  convertTo(form: PolyRepr): AffFunc {
    return AffFunc.of(inForm(this.count === 0 ? tabulate(1, this.dim, () => 0) : this, form));
  }

  /** @param tolerance How far outside a side the point may be. By default, not at all. */
  contains(point: VectorLike, tolerance = 0): boolean {
    const x = vectorOf(point, "the point", this.dim);
    finite(tolerance, "the tolerance");
    return this.lines.every(
      (row) => dot(row, 0, x) <= row[this.dim] + (tolerance && tolerance * normOf(row)),
    );
  }

  /** The distance from `point` to each side: positive inside it, and negative outside. */
  distance(point: VectorLike): number[] {
    const norms = this.lines.map(normOf);
    return this.distanceRaw(point).map((slack, i) =>
      slack === 0 && norms[i] === 0 ? Infinity : slack / norms[i],
    );
  }

  /** `bias - matrix·point` */
  distanceRaw(point: VectorLike): number[] {
    const x = vectorOf(point, "the point", this.dim);
    return this.lines.map((row) => row[this.dim] - dot(row, 0, x));
  }

  intersection(other: Polytope): Polytope {
    return Polytope.intersectionN(this.dim, [this, other]);
  }

  /** The same set, moved by `offset`. */
  translate(offset: VectorLike): Polytope {
    return this.preimage(
      AffFunc.translation(Array.from(vectorOf(offset, "the offset", this.dim), (x) => -x)),
    );
  }

  /** The inputs that `func` sends into this set. */
  preimage(func: AffFunc): Polytope {
    requireChain(funcOf(func).count, this.dim);
    return Polytope.of(rowsOfProduct(this.matrix.mmul(func.matrix), this.distanceRaw(func.bias)));
  }

  /** The same set, with each row of the matrix of length 1 or 0. */
  normalize(): Polytope {
    const scaled = (row: Float64Array, norm: number): Float64Array => row.map((entry) => entry / (norm || 1));
    return this.withRows(this.lines.map((row) => scaled(row, normOf(row))));
  }

  isEmpty(): boolean {
    return !hasPoint(this.dim, this.lines);
  }

  /** The greatest `objective·x`. */
  maximize(objective: VectorLike): Optimum {
    return maximize(this.lines, vectorOf(objective, "the objective", this.dim));
  }

  /** The least `objective·x`. */
  minimize(objective: VectorLike): Optimum {
    const found = this.maximize(Array.from(vectorOf(objective, "the objective", this.dim), (a) => -a));
    return found.status === "optimal" ? { ...found, value: 0 - found.value } : found;
  }

  /** A largest ball inside the set, or `undefined` if the set is empty. */
  chebyshevCenter(): Ball | undefined {
    return largestBall(this.dim, this.lines);
  }

  /** The same set, without the rows that the others imply. The rest keep their order. */
  removeRedundantRows(): Polytope {
    return this.isEmpty() ? Polytope.empty(this.dim) : this.withRows(neededRows(this.dim, this.lines));
  }

  /** The set as a `poly!` literal. */
  override toString(): string {
    return this.literal("poly", "<=");
  }

  private withRows(rows: Float64Array[]): Polytope {
    return Polytope.of({ dim: this.dim, numbers: concatRows(rows) });
  }
}

/** An argument that must be a polytope, over `dim` inputs if that is given. */
export function polytopeOf(polytope: unknown, dim?: number): Polytope {
  if (!(polytope instanceof Polytope)) {
    throw badArgument(
      `expected a Polytope, not ${describe(polytope)}`,
      "make one with new Polytope(matrix, bias)",
    );
  }
  if (dim === undefined || polytope.dim === dim) return polytope;
  throw dimensionMismatch(`the polytope has ${formatCount(polytope.dim, "dimension")}, but must have ${dim}`);
}
