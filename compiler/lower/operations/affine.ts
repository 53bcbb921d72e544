import type { Address } from "../../geometry/kernel-types.js";
import type { Workspace } from "../../geometry/workspace.js";
import type { DenseStep, SparseStep } from "../../ir/program.js";
import { type Ask, type Cursor, goTo, Operation } from "../operation.js";
import type { SlotRows } from "../slot-rows.js";

/** A layer that is applied in several places is stored once. */
export type DenseTables = Map<Float64Array, { bias: Float64Array; table: Address }>;

export class Dense extends Operation {
  private readonly table: Address;

  constructor(
    private readonly slots: SlotRows,
    private readonly step: DenseStep,
    tables: DenseTables,
  ) {
    super();
    this.noise = slots.noise.ofRows(step.from);
    const known = tables.get(step.weights);
    this.table = known?.bias === step.bias ? known.table : writeTable(slots.workspace, step);
    tables.set(step.weights, { bias: step.bias, table: this.table });
  }

  advance(cursor: Cursor): Ask {
    const { slots, step } = this;
    const from = slots.address(step.from.start);
    slots.kernels.denseProduct(
      slots.address(step.to.start),
      from,
      this.table,
      step.from.width,
      step.to.width,
      this.noise,
    );
    return goTo(cursor, cursor.step + 1);
  }
}

/** The layout that `denseProduct` reads. */
function writeTable(workspace: Workspace, { from, to, weights, bias }: DenseStep): Address {
  const line = (to.width + 1) & ~1;
  const address = workspace.reserve(8 * line * (from.width + 2));
  const table = workspace.doubles.subarray(address >> 3);
  for (let output = 0, k = 0; output < to.width; output++) {
    let size = 0;
    for (let input = 0; input < from.width; input++, k++) {
      table[input * line + output] = weights[k];
      size += Math.abs(weights[k]);
    }
    table[from.width * line + output] = bias[output];
    table[(from.width + 1) * line + output] = size;
  }
  return address;
}

export class Sparse extends Operation {
  private readonly arrays: Address[];

  constructor(
    private readonly slots: SlotRows,
    private readonly step: SparseStep,
  ) {
    super();
    this.noise = slots.noise.ofRows(step.slots);
    this.arrays = [step.rowStart, step.slots, step.weights, step.bias].map((array) =>
      slots.workspace.reserveCopy(array),
    );
  }

  advance(cursor: Cursor): Ask {
    const { slots, step, arrays } = this;
    const to = slots.address(step.to.start);
    slots.kernels.sparseProduct(
      to,
      slots.base,
      arrays[0],
      arrays[1],
      arrays[2],
      arrays[3],
      step.to.width,
      this.noise,
    );
    return goTo(cursor, cursor.step + 1);
  }
}
