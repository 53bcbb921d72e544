/** The line through `(x, y)`. A point of its own keeps a piece exact at its knot. */
export interface Piece {
  slope: number;
  x: number;
  y: number;
}

export interface Break {
  at: number;
  /** At a jump, the piece that the break itself belongs to; `both` where the pieces meet. */
  owner: "left" | "right" | "both";
}

/** A function of one scalar: piece `i` lies between breaks `i - 1` and `i`, which never fall. */
export interface Piecewise {
  breaks: Break[];
  pieces: Piece[];
}

const line = (slope: number, y = 0): Piece => ({ slope, x: 0, y });
const kink = (at: number): Break => ({ at, owner: "both" });

export function leakyRelu(slope: number): Piecewise {
  return slope === 1
    ? { breaks: [], pieces: [line(1)] }
    : { breaks: [kink(0)], pieces: [line(slope), line(1)] };
}

export const RELU: Piecewise = leakyRelu(0);
export const ABS: Piecewise = leakyRelu(-1);

/** `min(max(x, lo), hi)`; a bound may be infinite. */
export function clamp(lo: number, hi: number): Piecewise {
  if (lo >= hi) return { breaks: [], pieces: [line(0, hi)] };
  const below = Number.isFinite(lo) ? [lo] : [];
  const above = Number.isFinite(hi) ? [hi] : [];
  const flat = (y: number): Piece => line(0, y);
  return {
    breaks: [...below, ...above].map(kink),
    pieces: [...below.map(flat), line(1), ...above.map(flat)],
  };
}

export const HARD_TANH: Piecewise = clamp(-1, 1);

export const HARD_SIGMOID: Piecewise = {
  breaks: [kink(-3), kink(3)],
  pieces: [line(0), line(1 / 6, 0.5), line(0, 1)],
};

/** `x` if `|x| > lambda`, else 0. */
export function hardShrink(lambda: number): Piecewise {
  if (lambda <= 0) return leakyRelu(1);
  return {
    breaks: [
      { at: -lambda, owner: "right" },
      { at: lambda, owner: "left" },
    ],
    pieces: [line(1), line(0), line(1)],
  };
}

/** `x` if `x > at`, else `value`. */
export function threshold(at: number, value: number): Piecewise {
  return { breaks: [{ at, owner: at === value ? "both" : "left" }], pieces: [line(0, value), line(1)] };
}

/** Straight lines through the points, constant beyond the ends. `xs` must rise strictly. */
export function interp(xs: ArrayLike<number>, ys: ArrayLike<number>): Piecewise {
  const last = xs.length - 1;
  const pieces = [line(0, ys[0])];
  for (let i = 0; i < last; i++) {
    pieces.push({ slope: (ys[i + 1] - ys[i]) / (xs[i + 1] - xs[i]), x: xs[i], y: ys[i] });
  }
  pieces.push(line(0, ys[last]));
  return { breaks: Array.from(xs, kink), pieces };
}
