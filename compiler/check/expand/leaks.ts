import { constantForm, type Form, isConstant, scale, shortest, slotForm } from "./form.js";
import type { Output } from "./output.js";

/** A form that is `sign` times a leaky ReLU of the slot `from`. */
interface Leak {
  from: number;
  sign: number;
  slope: number;
  /** The slope above 0. It is 1 unless a division was folded into the shape. */
  gain: number;
  divisor: number;
}

/**
 * Forms in the same order as the given ones, from before a leaky ReLU that they all went through.
 * It keeps order, and its slope would round the coefficients of a tie: `0.1 * 3` is not `0.3`.
 */
export function beforeLeak(out: Output, forms: Form[]): Form[] {
  const leaks = forms.map((form) => leakOf(out, form));
  const first = leaks.find((leak) => leak !== undefined);
  if (!first) return forms;
  const { sign, slope, gain, divisor } = first;
  const fits = (leak: Leak | undefined, i: number): boolean =>
    leak
      ? leak.sign === sign && leak.slope === slope && leak.gain === gain && leak.divisor === divisor
      : isConstant(forms[i]) && gain === 1 && divisor === 1 && Number.isFinite(forms[i].constant / slope);
  if (!leaks.every(fits)) return forms;
  return leaks.map((leak, i) =>
    scale(leak ? slotForm(leak.from) : constantForm(inputFor(sign * forms[i].constant, slope)), sign),
  );
}

function leakOf(out: Output, { slots, weights, offset, constant, divisor }: Form): Leak | undefined {
  const isPlain = slots.length === 1 && Math.abs(weights[0]) === 1 && offset === 0 && constant === 0;
  const source = isPlain ? out.shaped.get(slots[0]) : undefined;
  if (source?.shape.breaks.length !== 1) return undefined;
  const { breaks, pieces } = source.shape;
  const bendsAtOrigin = breaks[0].at === 0 && pieces.every(({ x, y }) => x === 0 && y === 0);
  if (!bendsAtOrigin || pieces.some(({ slope }) => slope <= 0)) return undefined;
  return { from: source.from, sign: weights[0], slope: pieces[0].slope, gain: pieces[1].slope, divisor };
}

function inputFor(value: number, slope: number): number {
  return value >= 0 ? value : shortest(value / slope, (guess) => slope * guess === value);
}
