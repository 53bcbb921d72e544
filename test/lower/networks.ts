import { buildProgram, restrictToBox } from "../../compiler/ir/builder.js";
import { RELU } from "../../compiler/ir/piecewise.js";
import { add, exact, isFeasible, multiply, sideOf, sign } from "../support/exact.js";

/** A small integer network. Small weights make repeated, parallel and concurrent hyperplanes common. */
export function randomNetwork(random, { inputs = random.integer(1, 4), size = 5 } = {}) {
  const span = random.pick([1, 1, 2, 3]);
  const biasSpan = random.pick([0, 1, 1, 3]);
  let width = inputs;
  const layers = Array.from({ length: random.integer(1, 3) }, () => {
    const rows = Array.from({ length: random.integer(2, size) }, () => [
      ...Array.from({ length: width }, () => random.integer(-span, span)),
      random.integer(-biasSpan, biasSpan),
    ]);
    width = rows.length;
    return rows;
  });
  const kind = random.pick(["all", "box", "mixed"]);
  const sides = Array.from({ length: inputs }, () => {
    if (kind === "all") return [-Infinity, Infinity];
    const lo = random.integer(-2, 1);
    const bounded = [lo, lo + random.integer(1, 3)];
    return kind === "box" ? bounded : random.pick([bounded, [lo, lo], [lo, Infinity], [-Infinity, Infinity]]);
  });
  return { inputs, layers, box: { lo: sides.map(([lo]) => lo), hi: sides.map(([, hi]) => hi) } };
}

/** Each layer is followed by ReLUs, and the last by `argmax` if asked. */
export function programOf({ inputs, layers, box, argmax }) {
  const network = buildProgram(inputs, (builder, input) => {
    let value = input;
    for (const rows of layers) {
      const weights = Float64Array.from(rows.flatMap((row) => row.slice(0, -1)));
      value = builder.piecewise(
        builder.dense(
          value,
          weights,
          Float64Array.from(rows, (row) => row.at(-1)),
        ),
        [RELU],
      );
    }
    return argmax ? builder.argmax(value) : value;
  });
  return [...box.lo, ...box.hi].some(Number.isFinite) ? restrictToBox(network, box) : network;
}

/** The same regions, with input `j` in units of `units[j]` and every neuron's value times `gain`. */
export function rescaled(network, units, gain) {
  const layers = network.layers.map((rows, depth) =>
    rows.map((row) =>
      row.map((entry, j) => {
        if (j === row.length - 1) return entry * gain ** (depth + 1);
        return depth === 0 ? (entry * gain) / units[j] : entry * gain;
      }),
    ),
  );
  const stretch = (bounds) => bounds.map((bound, j) => bound * units[j]);
  return { ...network, layers, box: { lo: stretch(network.box.lo), hi: stretch(network.box.hi) } };
}

/** The number of terminals, by the definition, in exact arithmetic. Rows here are `a·x + c`. */
export function exactRegionCount({ inputs, layers, box, argmax }) {
  const unit = (j, weight, constant) => [
    ...Array.from({ length: inputs }, (_, k) => exact(k === j ? weight : 0)),
    exact(constant),
  ];
  const zero = unit(0, 0, 0);
  const negated = (row) => row.map((entry) => multiply(entry, exact(-1)));
  const atMostZero = (row) => [...row.slice(0, -1), multiply(row.at(-1), exact(-1))];
  const positive = (row) => sideOf(atMostZero(row), false);
  const notPositive = (row) => sideOf(atMostZero(row), true);
  const applied = (weights, rows) =>
    rows.reduce(
      (sum, row, k) => sum.map((entry, j) => add(entry, multiply(exact(weights[k]), row[j]))),
      unit(0, 0, weights.at(-1)),
    );

  function countWinners(path, rows, best, next) {
    if (!argmax || next === rows.length) return 1;
    const lead = applied([1, -1, 0], [rows[next], rows[best]]);
    if (lead.every((entry) => sign(entry) === 0)) return countWinners(path, rows, best, next + 1);
    const through = (side, winner) =>
      isFeasible([...path, side]) ? countWinners([...path, side], rows, winner, next + 1) : 0;
    return through(positive(lead), next) + through(notPositive(lead), best);
  }

  function count(path, depth, before, after) {
    if (depth === layers.length) return countWinners(path, before, 0, 1);
    if (after.length === layers[depth].length) return count(path, depth + 1, after, []);
    const row = applied(layers[depth][after.length], before);
    if (!isFeasible([...path, positive(row)])) return count(path, depth, before, [...after, zero]);
    if (!isFeasible([...path, positive(negated(row))])) return count(path, depth, before, [...after, row]);
    return (
      count([...path, positive(row)], depth, before, [...after, row]) +
      count([...path, notPositive(row)], depth, before, [...after, zero])
    );
  }

  const domain = box.lo.flatMap((lo, j) => [
    ...(lo > -Infinity ? [notPositive(unit(j, -1, lo))] : []),
    ...(box.hi[j] < Infinity ? [notPositive(unit(j, 1, -box.hi[j]))] : []),
  ]);
  return count(
    domain,
    0,
    box.lo.map((_, j) => unit(j, 1, 0)),
    [],
  );
}
