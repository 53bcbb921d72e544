import type { Program } from "./program.js";

export interface LeadingBox {
  lo: Float64Array;
  hi: Float64Array;
  /** How many tests the box stands for. */
  tests: number;
}

/** The closed bounds on single inputs that a program demands before it does anything else. */
export function leadingBox({ inDim, steps }: Program): LeadingBox {
  const box = {
    lo: new Float64Array(inDim).fill(-Infinity),
    hi: new Float64Array(inDim).fill(Infinity),
    tests: 0,
  };
  const stepAt = (index: number): Program["steps"][number] => {
    let step = steps[index];
    while (step.op === "jump") step = steps[step.target];
    return step;
  };
  for (
    let step = stepAt(0);
    step.op === "test" && stepAt(step.fail).op === "undefined";
    step = stepAt(step.pass)
  ) {
    if (step.slots.length !== 1 || Math.abs(step.weights[0]) !== 1) continue;
    const [input] = step.slots;
    if (step.weights[0] > 0) box.hi[input] = Math.min(box.hi[input], step.bound);
    else box.lo[input] = Math.max(box.lo[input], 0 - step.bound);
    box.tests++;
  }
  return box;
}
