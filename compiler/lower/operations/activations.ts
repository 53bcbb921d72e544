import type { Address } from "../../geometry/kernel-types.js";
import type { Piecewise } from "../../ir/piecewise.js";
import type { PiecewiseStep } from "../../ir/program.js";
import { Ask, type Cursor, goTo, Operation } from "../operation.js";
import type { SlotRows } from "../slot-rows.js";

export function activation(slots: SlotRows, step: PiecewiseStep): Operation {
  return step.shapes.length === 1 && isRectifier(step.shapes[0])
    ? new Rectifiers(slots, step)
    : new Pieces(slots, step);
}

function isRectifier({ breaks, pieces }: Piecewise): boolean {
  const throughOrigin = pieces.every((piece) => piece.x === 0 && piece.y === 0);
  return (
    breaks.length === 1 &&
    breaks[0].at === 0 &&
    breaks[0].owner === "both" &&
    throughOrigin &&
    pieces[1].slope === 1
  );
}

/** ReLU, leaky ReLU and abs. The kernel runs through the layer and stops only where a neuron splits the region. */
class Rectifiers extends Operation {
  private readonly slope: number;
  private readonly from: Address;
  private readonly to: Address;
  private readonly width: number;
  private readonly marks: Address;

  constructor(
    private readonly slots: SlotRows,
    step: PiecewiseStep,
  ) {
    super();
    this.noise = slots.noise.ofRows(step.from);
    this.slope = step.shapes[0].pieces[0].slope;
    this.from = slots.address(step.from.start);
    this.to = slots.address(step.to.start);
    this.width = step.to.width;
    this.marks = slots.workspace.reserve(4 * this.width);
  }

  advance(cursor: Cursor): Ask {
    const { slots, from, to, marks, width, slope, noise } = this;
    cursor.index = slots.kernels.settleKinks(from, to, marks, cursor.index, width, slope, noise);
    if (cursor.index === width) return goTo(cursor, cursor.step + 1);
    this.row = from + cursor.index * slots.slotBytes;
    return Ask.split;
  }

  override answer(cursor: Cursor, negative: boolean): void {
    const at = cursor.index++ * this.slots.slotBytes;
    this.slots.kernels.scaleSlot(this.to + at, this.from + at, negative ? this.slope : 1);
  }
}

/** Any shape, by bisection. The cursor counts the pieces ruled out from the `first` and from the `last`. */
class Pieces extends Operation {
  constructor(
    private readonly slots: SlotRows,
    private readonly step: PiecewiseStep,
  ) {
    super();
    this.noise = slots.noise.ofRows(step.from);
    this.row = slots.address(slots.question);
  }

  advance(cursor: Cursor): Ask {
    const { slots, step, noise } = this;
    for (; cursor.index < step.to.width; cursor.index++) {
      const { breaks, pieces } = this.shape(cursor);
      const from = step.from.start + cursor.index;
      if (cursor.first + cursor.last < breaks.length) {
        const { at, owner } = breaks[this.middle(cursor)];
        const sign = owner === "right" ? -1 : 1;
        slots.addTerm(from, sign);
        slots.sumInto(slots.question, -sign * at, noise);
        return owner === "both" ? Ask.kink : Ask.jump;
      }
      const { slope, x, y } = pieces[cursor.first];
      slots.addTerm(from, slope);
      slots.sumInto(step.to.start + cursor.index, y - slope * x, noise);
      cursor.first = 0;
      cursor.last = 0;
    }
    return goTo(cursor, cursor.step + 1);
  }

  override answer(cursor: Cursor, holds: boolean): void {
    const { breaks } = this.shape(cursor);
    const middle = this.middle(cursor);
    if (holds === (breaks[middle].owner === "right")) cursor.first = middle + 1;
    else cursor.last = breaks.length - middle;
  }

  private shape(cursor: Cursor): Piecewise {
    return this.step.shapes[this.step.shapes.length === 1 ? 0 : cursor.index];
  }

  private middle(cursor: Cursor): number {
    return (cursor.first + this.shape(cursor).breaks.length - cursor.last) >> 1;
  }
}
