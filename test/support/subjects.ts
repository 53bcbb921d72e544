import { specOfSource } from "../../compiler/api/source.js";
import { subjectOfSpec } from "../../compiler/api/subject.js";
import { buildTreeSync } from "../../compiler/lower/lower.js";

/** The main function of `source` as `{ program, name, inputs }`. */
export const subjectOf = (source, options = {}) => subjectOfSpec(specOfSource(source, {}), options);

/** The same, with its tree as `store`. */
export function compiled(source, options = {}) {
  const subject = subjectOf(source, options);
  return { ...subject, store: buildTreeSync(subject.program) };
}

/**
 * Source of a function with jumps, holes, and regions that are only a line or a point.
 *
 * @param number Draws the text of a coefficient.
 */
export function awkwardSource(random, inputs, number = () => random.integer(-2, 2)) {
  const affine = () => `(${inputs.map((input) => `${number()} * ${input}`).join(" + ")} + ${number()})`;
  const test = () => `${affine()} ${random.pick(["<", "<=", ">", ">=", "==", "!="])} ${number()}`;
  const forms = [
    (value) => `(if ${test()} then ${value()} else ${value()})`,
    (value) => `(if ${test()} and ${test()} then ${value()} else ${value()})`,
    (value) => `(if ${test()} or ${test()} then ${value()} else undefined)`,
    (value) => `max(${value()}, ${value()})`,
    (value) => `(${number()} * abs(${value()}) + ${affine()})`,
    (value) => `argmax([${value()}, ${affine()}, ${affine()}])`,
    (value) => `hard_shrink(1)(${value()})`,
  ];
  const nested = (depth) => (depth === 0 ? affine() : random.pick(forms)(() => nested(depth - 1)));
  return `fn f(${inputs.join(", ")}) = ${nested(3)}`;
}
