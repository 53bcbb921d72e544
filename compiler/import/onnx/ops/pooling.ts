import { invalid } from "../../faults.js";
import { checkedSize } from "../../limits.js";
import { sizeOf } from "../../shape.js";
import type { Call, Operators } from "../call.js";
import type { Emitter } from "../emitter.js";
import type { Tensor, Terms } from "../tensor.js";
import { extremeOfGroups } from "./extremes.js";
import { type Axis, slide, slidingAxes, windowsOf } from "./windows.js";

export const POOLING: Operators = {
  MaxPool(call, emit) {
    // It orders only the second output, which is refused where it is needed.
    call.ignore("storage_order");
    const { x, windows, shape } = pool(call, emit);
    return extremeOfGroups(emit, x, windows, shape, 1);
  },

  AveragePool(call, emit) {
    const { x, windows, shape, axes } = pool(call, emit);
    const { rowStart } = windows;
    const padded = call.flag("count_include_pad") ? paddedCounts(axes) : undefined;
    return emit.scale(emit.linear(x, windows, shape), (value, i) => {
      const count = padded ? padded[i % padded.length] : rowStart[i + 1] - rowStart[i];
      if (count === 0) throw invalid("one of its windows covers only padding");
      return value / count;
    });
  },
};

/** The elements under each window of every channel, each with weight 1. */
function pool(call: Call, emit: Emitter): { x: Tensor; windows: Terms; shape: number[]; axes: Axis[] } {
  const x = call.input(0);
  const kernel = call.required(call.ints("kernel_shape"), "kernel_shape");
  const axes = slidingAxes(call, x, kernel, true);
  const shape = [...x.shape.slice(0, 2), ...axes.map((axis) => axis.output)];
  const size = checkedSize(shape);
  const { rowStart, slots } = windowsOf(emit, axes);
  const [maps, plane] = [x.shape[0] * x.shape[1], sizeOf(x.shape.slice(2))];
  const writer = emit.writer(size, maps * slots.length);
  for (let map = 0; map < maps; map++) {
    for (let row = 0; row + 1 < rowStart.length; row++) {
      for (let k = rowStart[row]; k < rowStart[row + 1]; k++) writer.add(map * plane + slots[k], 1);
      writer.endRow();
    }
  }
  return { x, windows: writer.finish(), shape, axes };
}

/** Each window's size with its padding, but without what `ceil_mode` lets it hang past the padding. */
function paddedCounts(axes: Axis[]): number[] {
  const countsAlong = (axis: Axis): number[] =>
    Array.from({ length: axis.output }, (_, position) =>
      Math.min(
        axis.kernel,
        Math.ceil((axis.input + axis.padAfter - slide(axis, position, 0)) / axis.dilation),
      ),
    );
  return axes.map(countsAlong).reduce((outer, inner) => outer.flatMap((a) => inner.map((b) => a * b)));
}
