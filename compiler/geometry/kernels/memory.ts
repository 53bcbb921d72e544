// Memory, from low to high addresses:
//
//   scratch rows | reserved by the caller | constraints on the path | stack of levels | spare
//
// A row is the affine function `a·x + c`, stored as `[a…, c]` and padded to whole SIMD vectors.
// A level is one region: a simplex dictionary, the bounds of the inputs, and a box around it all.

/** Supplied by the host. It throws. */
declare function outOfMemory(): void;

export let dim: i32 = 0;
/** Bytes in a row, and the offset of its constant. */
export let rowBytes: usize = 0;
export let constantAt: usize = 0;

/** The function being maximised: over the inputs, and over the dictionary's columns. */
export let goal: usize = 0;
export let objective: usize = 0;
export let solvedRow: usize = 0;
export let spareRow: usize = 0;
export let point: usize = 0;

let constraints: usize = 0;
let constraintCapacity: i32 = 0;
let stack: usize = 0;
export let level: usize = 0;

// The fields of a level.
export const ROW_COUNT: usize = 0;
export const CONSTRAINT_COUNT: usize = 4;
const PARENT_DISTANCE: usize = 8;
export const BOX_IS_TIGHT: usize = 12;
/** A bound on the rounding error in the dictionary's coefficients. */
export const DRIFT: usize = 16;
/** The size of the largest numbers that the vertex was computed from. */
export const REACH: usize = 24;
const HEADER_BYTES: usize = 32;

// Its arrays, by input or by column. They move with `level`.
export let center: usize = 0;
export let radius: usize = 0;
export let lower: usize = 0;
export let upper: usize = 0;
export let columnValues: usize = 0;
/** 1 where the column's variable has room to move that way, else 0. */
export let canRise: usize = 0;
export let canFall: usize = 0;
/** How far the column's variable can be from its value, anywhere in the box. */
export let spans: usize = 0;
export let columnVariables: usize = 0;
/** For each input, its column, or the complement of its row's index. */
export let places: usize = 0;
/** For each input, `OPEN_BELOW | OPEN_ABOVE`. */
export let openBounds: usize = 0;
export let rows: usize = 0;

export const OPEN_BELOW: i32 = 1;
export const OPEN_ABOVE: i32 = 2;

/**
 * A dictionary row says how one basic variable changes with each column, and has the variable's value
 * in place of a constant. These fields follow it. Variables below `dim` are the inputs; the rest are
 * the slacks of the constraints. The ratio test reads `LOW` and `HIGH` as one vector.
 */
export const LOW: usize = 0;
export const HIGH: usize = 8;
export const VARIABLE: usize = 16;
export let recordBytes: usize = 0;

/** A slot is a row followed by the size of the largest coefficient that was ever summed into it, or by 0. */
export let slotBytes: usize = 0;

export function largestTermOf(slot: usize): f64 {
  return load<f64>(slot + rowBytes);
}

export function setLargestTerm(slot: usize, size: f64): void {
  store<f64>(slot + rowBytes, size);
}

/** A constraint is a row that must not be negative. These fields follow it. */
export const NOISE: usize = 0;
export const IS_STRICT: usize = 8;

export function inputCount(): i32 {
  return dim;
}

export function get(array: usize, index: i32): f64 {
  return load<f64>(array + ((<usize>index) << 3));
}

export function set(array: usize, index: i32, value: f64): void {
  store<f64>(array + ((<usize>index) << 3), value);
}

export function getInt(array: usize, index: i32): i32 {
  return load<i32>(array + ((<usize>index) << 2));
}

export function setInt(array: usize, index: i32, value: i32): void {
  store<i32>(array + ((<usize>index) << 2), value);
}

export function constantOf(row: usize): f64 {
  return load<f64>(row + constantAt);
}

export function setConstant(row: usize, value: f64): void {
  store<f64>(row + constantAt, value);
}

export function rowAt(index: i32): usize {
  return rows + <usize>index * recordBytes;
}

export function rowsEnd(): usize {
  return rowAt(load<i32>(level, ROW_COUNT));
}

export function constraintAt(index: i32): usize {
  return constraints + <usize>index * (rowBytes + 16);
}

export function scaleRow(to: usize, from: usize, factor: f64): void {
  const factors = f64x2.splat(factor);
  const bytes = rowBytes;
  for (let at: usize = 0; at < bytes; at += 16) v128.store(to + at, f64x2.mul(v128.load(from + at), factors));
}

export function clearRow(row: usize): void {
  const bytes = rowBytes;
  for (let at: usize = 0; at < bytes; at += 16) v128.store(row + at, f64x2.splat(0));
}

/** Starts again with all of the space of `inputs` dimensions, and nothing reserved. */
export function reset(inputs: i32): void {
  dim = inputs;
  constantAt = (<usize>inputs) << 3;
  rowBytes = (constantAt + 16) & ~15;
  slotBytes = rowBytes + 16;
  recordBytes = rowBytes + 32;
  goal = 1024;
  objective = goal + recordBytes;
  solvedRow = objective + recordBytes;
  spareRow = solvedRow + recordBytes;
  point = spareRow + recordBytes;
  constraints = point + recordBytes;
  reserve(0);
}

/** Sets bytes aside for the caller. The region becomes the whole space again. */
export function reserve(bytes: usize): usize {
  const start = constraints;
  ensureMemory(<u64>start + <u64>bytes + 32 * <u64>recordBytes);
  constraints += (bytes + 15) & ~15;
  constraintCapacity = 16;
  stack = constraintAt(constraintCapacity);
  enterLevel(stack);
  memory.fill(level, 0, rows - level);
  for (let input = 0; input < dim; input++) {
    set(radius, input, Infinity);
    set(lower, input, -Infinity);
    set(upper, input, Infinity);
    set(canRise, input, 1);
    set(canFall, input, 1);
    set(spans, input, Infinity);
    setInt(columnVariables, input, input);
    setInt(places, input, input);
  }
  setConstant(center, 1);
  return start;
}

/** Makes the last reservation longer by a multiple of 16 bytes, and keeps the region. */
export function extendReserved(bytes: u64): void {
  moveUp(constraints, bytes);
  constraints += <usize>bytes;
}

/** Opens a gap at `start`, which is not above the stack. */
function moveUp(start: usize, bytes: u64): void {
  ensureMemory(<u64>rowsEnd() + bytes);
  memory.copy(start + <usize>bytes, start, rowsEnd() - start);
  stack += <usize>bytes;
  enterLevel(level + <usize>bytes);
}

export function push(): void {
  const bytes = rowsEnd() - level;
  ensureMemory(<u64>level + 2 * <u64>bytes);
  memory.copy(level + bytes, level, bytes);
  enterLevel(level + bytes);
  store<usize>(level, bytes, PARENT_DISTANCE);
}

export function pop(): void {
  enterLevel(level - load<usize>(level, PARENT_DISTANCE));
}

/** Makes room for one more constraint and its dictionary row. This may move the stack. */
export function makeRoomForConstraint(): void {
  if (load<i32>(level, CONSTRAINT_COUNT) === constraintCapacity) {
    constraintCapacity *= 2;
    moveUp(stack, <u64>(constraintAt(constraintCapacity) - stack));
  }
  ensureMemory(<u64>rowsEnd() + <u64>recordBytes);
}

/** Addresses stay below 2 GB, so that JavaScript reads them as positive. */
const MEMORY_LIMIT: u64 = 0x7fff0000;

export function ensureMemory(end: u64): void {
  if (end > (<u64>memory.size()) << 16) growMemory(end);
}

function growMemory(end: u64): void {
  const pages = <i32>(min<u64>(end + (end >> 2), MEMORY_LIMIT) >> 16) + 1;
  if (end > MEMORY_LIMIT || memory.grow(pages - memory.size()) < 0) outOfMemory();
}

function enterLevel(address: usize): void {
  const bytes = rowBytes;
  level = address;
  center = address + HEADER_BYTES;
  radius = center + bytes;
  lower = radius + bytes;
  upper = lower + bytes;
  columnValues = upper + bytes;
  canRise = columnValues + bytes;
  canFall = canRise + bytes;
  spans = canFall + bytes;
  columnVariables = spans + bytes;
  places = columnVariables + (bytes >> 1);
  openBounds = columnVariables + bytes;
  rows = openBounds + bytes;
}
