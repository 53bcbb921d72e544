import { type Program, type Step, slotsOf } from "../../ir/program.js";

/** 1 for each slot that some discontinuous decision depends on. */
export function decidingSlots(program: Program): Uint8Array {
  const deciding = new Uint8Array(program.slotCount);
  for (const step of program.steps.toReversed()) {
    if (!decides(step) && !("to" in step && slotsOf(step.to).some((slot) => deciding[slot]))) continue;
    for (const slot of slotsRead(step, deciding)) deciding[slot] = 1;
  }
  return deciding;
}

function decides(step: Step): boolean {
  if (step.op !== "piecewise") return step.op === "test" || step.op === "argmax";
  return step.shapes.some((shape) => shape.breaks.some(({ owner }) => owner !== "both"));
}

function slotsRead(step: Step, deciding: Uint8Array): Iterable<number> {
  if (step.op === "sparse") {
    return slotsOf(step.to).flatMap((slot, row) =>
      deciding[slot] ? [...step.slots.subarray(step.rowStart[row], step.rowStart[row + 1])] : [],
    );
  }
  if ("slots" in step) return step.slots;
  return "from" in step ? slotsOf(step.from) : [];
}
