// A maximum is a tournament. The cursor's `first` is the best so far, and `last` is the last one tried.

import { type ArgmaxStep, type MaxStep, slotsOf } from "../../ir/program.js";
import { Ask, type Cursor, goTo, Operation } from "../operation.js";
import type { SlotRows } from "../slot-rows.js";

abstract class Tournament extends Operation {
  constructor(
    protected readonly slots: SlotRows,
    protected readonly entrants: ArrayLike<number>,
  ) {
    super();
    this.noise = slots.noise.ofSum(entrants);
    this.row = slots.address(slots.question);
  }

  /** Asks whether the next entrant is at most the best, so that a tie goes to the earlier one. */
  protected challenge(cursor: Cursor, groupStart: number): void {
    this.slots.addTerm(this.entrants[groupStart + cursor.last + 1], 1);
    this.slots.addTerm(this.entrants[groupStart + cursor.first], -1);
    this.slots.sumInto(this.slots.question, 0, this.noise);
  }

  override answer(cursor: Cursor, holds: boolean): void {
    cursor.last++;
    if (!holds) cursor.first = cursor.last;
  }
}

export class Maximum extends Tournament {
  constructor(
    slots: SlotRows,
    private readonly step: MaxStep,
  ) {
    super(slots, step.slots);
  }

  advance(cursor: Cursor): Ask {
    const { groupStart, to } = this.step;
    for (; cursor.index < to.width; cursor.index++) {
      const start = groupStart[cursor.index];
      if (start + cursor.last + 1 < groupStart[cursor.index + 1]) {
        this.challenge(cursor, start);
        return Ask.kink;
      }
      this.slots.addTerm(this.entrants[start + cursor.first], 1);
      this.slots.sumInto(to.start + cursor.index, 0, 0);
      cursor.first = 0;
      cursor.last = 0;
    }
    return goTo(cursor, cursor.step + 1);
  }
}

export class Argmax extends Tournament {
  constructor(
    slots: SlotRows,
    private readonly step: ArgmaxStep,
  ) {
    super(slots, slotsOf(step.from));
  }

  advance(cursor: Cursor): Ask {
    if (cursor.last + 1 < this.entrants.length) {
      this.challenge(cursor, 0);
      return Ask.jump;
    }
    this.slots.sumInto(this.step.to.start, cursor.first, 0);
    return goTo(cursor, cursor.step + 1);
  }
}
