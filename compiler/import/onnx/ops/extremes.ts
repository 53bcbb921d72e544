import { clamp, type Piecewise } from "../../../ir/piecewise.js";
import { invalid } from "../../faults.js";
import { checkLimit, MAX_WIDTH } from "../../limits.js";
import type { Emitter } from "../emitter.js";
import { constant, countOf, isConstant, type Tensor, type Terms } from "../tensor.js";

/** 1 for the greatest, and -1 for the least. */
export type Direction = 1 | -1;

/** Sets of elements of a tensor, one for each element of a result. */
export type Groups = Pick<Terms, "rowStart" | "slots">;

export function membersOf({ rowStart, slots }: Groups): Int32Array[] {
  checkLimit(rowStart.length - 1, MAX_WIDTH, "extremes in one layer");
  return Array.from(rowStart.subarray(1), (end, i) => slots.subarray(rowStart[i], end));
}

/** A shape for each parameter, or a single one if they are all equal. */
export function shapesFor(parameters: Float64Array, shapeOf: (parameter: number) => Piecewise): Piecewise[] {
  const shapes = new Map<number, Piecewise>();
  const all = Array.from(parameters, (parameter) => {
    const shape = shapes.get(parameter) ?? shapeOf(parameter);
    checkLimit(shapes.set(parameter, shape).size, MAX_WIDTH, "different activations in one layer");
    return shape;
  });
  return shapes.size === 1 ? [all[0]] : all;
}

/** The extreme of several tensors, element by element. */
export function extreme(emit: Emitter, operands: Tensor[], direction: Direction): Tensor {
  const aligned = emit.align(operands);
  const varying = aligned.filter((tensor) => !isConstant(tensor));
  const fixed = aligned.filter(isConstant);
  if (varying.length === 0 || fixed.length === 0) return extremeAcross(emit, aligned, direction);
  const bounds = extremeAcross(emit, fixed, direction).cells.bias;
  if (bounds.some((bound) => !(direction * bound < Infinity)))
    throw invalid("a bound is not a finite number");
  const shapes = shapesFor(bounds, (bound) =>
    direction > 0 ? clamp(bound, Infinity) : clamp(-Infinity, bound),
  );
  return emit.piecewise(extremeAcross(emit, varying, direction), shapes);
}

function extremeAcross(emit: Emitter, tensors: Tensor[], direction: Direction): Tensor {
  if (tensors.length === 1) return tensors[0];
  const count = countOf(tensors[0]);
  const groups = emit.writer(count, count * tensors.length);
  for (let i = 0; i < count; i++) {
    for (let k = 0; k < tensors.length; k++) groups.add(k * count + i, 1);
    groups.endRow();
  }
  return extremeOfGroups(emit, emit.join(tensors), groups.finish(), tensors[0].shape, direction);
}

export function extremeOfGroups(
  emit: Emitter,
  x: Tensor,
  groups: Groups,
  shape: number[],
  direction: Direction,
): Tensor {
  if (direction < 0) return emit.negate(extremeOfGroups(emit, emit.negate(x), groups, shape, 1));
  const members = membersOf(groups);
  if (members.some((group) => group.length === 0)) throw invalid("it takes the extreme of no values");
  if (isConstant(x)) {
    const greatest = (group: Int32Array): number =>
      group.reduce((most, at) => Math.max(most, x.cells.bias[at]), -Infinity);
    return constant(shape, x.type, members.map(greatest));
  }
  const { start } = emit.slots(x);
  return emit.result(
    emit.builder.max(members.map((group) => Array.from(group, (at) => start + at))),
    shape,
    x.type,
  );
}
