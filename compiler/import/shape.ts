export const sizeOf = (shape: readonly number[]): number =>
  shape.reduce((product, length) => product * length, 1);

/** How far apart neighbours along each axis are, when the last axis runs fastest. */
export function stridesOf(shape: readonly number[]): number[] {
  return shape.map((_, axis) => sizeOf(shape.slice(axis + 1)));
}

/** For each element of `shape` in order, `start` plus the sum of its coordinates times `strides`. */
export function stridedIndex(shape: readonly number[], strides: readonly number[], start = 0): Int32Array {
  const index = new Int32Array(sizeOf(shape));
  if (index.length === 0) return index;
  index[0] = start;
  for (let axis = shape.length - 1, filled = 1; axis >= 0; filled *= shape[axis--]) {
    const end = filled * shape[axis];
    for (let i = filled; i < end; i++) index[i] = index[i - filled] + strides[axis];
  }
  return index;
}

export const sameShape = (a: readonly number[], b: readonly number[]): boolean =>
  a.length === b.length && a.every((length, axis) => length === b[axis]);
