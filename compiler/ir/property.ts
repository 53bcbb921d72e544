import type { LinearForm, Program } from "./program.js";

/** A claim about all inputs, as a program whose inputs are the bound variables. */
export interface Property {
  name: string;
  /** One name for each input, such as `x[0]`. */
  inputs: string[];
  /**
   * Returns `[1]` where the claim is broken, and `[0]` where it holds or the input is outside the
   * variables' sets. Where it is undefined, the claim is broken too. Its first tests are those sets.
   */
  program: Program;
  comparisons: Comparison[];
}

/** A comparison in a claim. The test at `step` passes exactly when `left <= right`. */
export interface Comparison {
  step: number;
  left: LinearForm;
  right: LinearForm;
  /** The source text of `left` and `right`. */
  leftText: string;
  rightText: string;
  /** The claim demands that this test pass, so a miss within rounding is forgiven. */
  forgiven: boolean;
}
