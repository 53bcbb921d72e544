import { sizeOf, type Variables } from "./variables.js";

export type Outcome = "sat" | "unsat" | "timeout" | "unknown";

/**
 * The result file of VNN-COMP: the outcome, and after `sat` the assignment, in the form that goes with
 * the query's version.
 *
 * @param values The inputs, and then the outputs if the model has any there.
 */
export function resultText(
  outcome: Outcome,
  { names, tensors }: Variables,
  values: number[],
  inDim: number,
): string {
  if (outcome !== "sat") return `${outcome}\n`;
  if (tensors.length === 0) {
    const pairs = values.map((value, index) => `(${names[index] ?? `Y_${index - inDim}`} ${decimal(value)})`);
    return `sat\n(${pairs.join("\n ")})\n`;
  }
  const blocks = tensors
    .toSorted((a, b) => a.first - b.first)
    .map(({ name, type, shape, first }) =>
      [`${name} ${type} [${shape}]`, ...values.slice(first, first + sizeOf(shape)).map(decimal)].join("\n"),
    );
  return `sat\n${blocks.join("\n")}\n`;
}

/** The standard's numbers have no exponents. */
function decimal(value: number): string {
  const [mantissa, exponent] = Math.abs(value).toExponential().split("e");
  const digits = mantissa.replace(".", "");
  const point = Number(exponent) + 1;
  const whole = point > 0 ? digits.slice(0, point).padEnd(point, "0") : "0";
  const fraction = point > 0 ? digits.slice(point) : "0".repeat(-point) + digits;
  return `${value < 0 ? "-" : ""}${whole}.${fraction || "0"}`;
}
