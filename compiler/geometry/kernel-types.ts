/** A byte offset in the kernels' memory. */
export type Address = number;

/** The exports of `kernels/`, where each is documented. */
export interface Kernels {
  memory: WebAssembly.Memory;
  reset(dim: number): void;
  inputCount(): number;
  reserve(bytes: number): Address;
  push(): void;
  pop(): void;
  sides(row: Address, noise: number, keepFaces: boolean): number;
  restrict(row: Address, noise: number, holds: boolean): void;
  fork(row: Address, noise: number): void;
  resume(): void;
  noiseOf(slot: Address, usual: number): number;
  slackCount(): number;
  slackRow(index: number): Address;
  isStrict(index: number): number;
  maximize(row: Address, noise: number, result: Address): number;
  maximizeSlack(index: number, result: Address): number;
  packSlots(to: Address, from: Address, count: number, constantSign: number): number;
  scaleSlot(to: Address, from: Address, factor: number): void;
  settleKinks(
    from: Address,
    to: Address,
    marks: Address,
    first: number,
    count: number,
    slope: number,
    noise: number,
  ): number;
  combine(
    to: Address,
    from: Address,
    indices: Address,
    weights: Address,
    count: number,
    bias: number,
    noise: number,
    compares: boolean,
  ): void;
  sparseProduct(
    to: Address,
    from: Address,
    rowStart: Address,
    indices: Address,
    weights: Address,
    bias: Address,
    outputs: number,
    noise: number,
  ): void;
  denseProduct(
    to: Address,
    from: Address,
    table: Address,
    inputs: number,
    outputs: number,
    noise: number,
  ): void;
}

/** The sides of an inequality that a region has points on, as bits. */
export const HOLDS = 1;
export const FAILS = 2;
export const BOTH = 3;

/** What `maximize` returns when it is sure. */
export const UNBOUNDED = 1;
export const AT_MAXIMUM = 2;
