import { add, exact, multiply, sign, subtract } from "../support/exact.js";

// Random functions and sets, each as its `text` with its meaning in exact rationals.

export const NO_VALUE = Symbol("undefined");
export const ZERO = exact(0);
const ONE = exact(1);

export const order = (a, b) => sign(subtract(a, b));
export const greater = (a, b) => (order(a, b) >= 0 ? a : b);
export const lesser = (a, b) => (order(a, b) <= 0 ? a : b);
const total = (values) => values.reduce(add, ZERO);
const dot = (row, values) => total(row.map((weight, i) => multiply(exact(weight), values[i])));
export const times = (length, make) => Array.from({ length }, (_, index) => make(index));
export const list = (items) =>
  `[${items.map((item) => (Array.isArray(item) ? list(item) : item)).join(", ")}]`;
const truth = (holds) => [holds ? ONE : ZERO];
export const noValue = () => {
  throw NO_VALUE;
};

export function zip(vectors, combine) {
  const width = Math.max(...vectors.map((vector) => vector.length));
  return times(width, (i) => combine(...vectors.map((vector) => vector[vector.length === 1 ? 0 : i])));
}

export const RELATIONS = {
  "<": (side) => side < 0,
  "<=": (side) => side <= 0,
  ">": (side) => side > 0,
  ">=": (side) => side >= 0,
  "==": (side) => side === 0,
};

export function related(left, relation, right) {
  if (relation === "!=") return !related(left, "==", right);
  return zip([left, right], order).every(RELATIONS[relation]);
}

function firstExtreme(values, direction) {
  return values.reduce((best, value, i) => (order(value, values[best]) === direction ? i : best), 0);
}

export class FunctionGenerator {
  functions = [];
  schemas = [];

  constructor(random) {
    this.random = random;
  }

  small = () => this.random.integer(-2, 2);
  width = () => this.random.pick([1, 1, 2, 3]);
  oneOf = (makers) => this.random.pick(makers.filter(Boolean))();

  /** A function of one scalar that acts on each component. */
  activation() {
    const [a, b] = [this.small(), this.small()];
    const each = (text, f) => () => ({ text, apply: (values) => values.map(f) });
    const [A, B] = [exact(a), exact(b)];
    const magnitude = (x) => greater(x, subtract(ZERO, x));
    const ramp = (x) => add(B, lesser(greater(subtract(x, A), ZERO), exact(2)));
    const scalars = this.functions.filter(({ input, output }) => input === 1 && output === 1);
    const lifted = (text, apply) => each(text, (x) => apply([x])[0])();
    return this.oneOf([
      each("relu", (x) => greater(x, ZERO)),
      each("abs", magnitude),
      each("hard_tanh", (x) => lesser(greater(x, exact(-1)), ONE)),
      each(`leaky_relu(${a})`, (x) => (sign(x) > 0 ? x : multiply(A, x))),
      each(`hard_shrink(${a})`, (x) => (order(magnitude(x), A) > 0 ? x : ZERO)),
      each(`threshold(${a}, ${b})`, (x) => (order(x, A) > 0 ? x : B)),
      each(`interp([${a}, ${a + 2}], [${b}, ${b + 2}])`, ramp),
      scalars.length > 0 &&
        (() => {
          const { text, apply } = this.random.pick(scalars);
          return lifted(text, apply);
        }),
      this.schemas.length > 0 &&
        (() => {
          const { text, instance } = this.random.pick(this.schemas);
          return lifted(`${text}(${a})`, instance([A]));
        }),
    ]);
  }

  affine(input, output) {
    const rows = times(output, () => times(input, this.small));
    const bias = times(output, this.small);
    const apply = (values) => rows.map((row, i) => add(dot(row, values), exact(bias[i])));
    return { rows, bias, apply };
  }

  /** A function from `input` components to `output`. */
  function(input, output, depth) {
    const { rows, bias, apply } = this.affine(input, output);
    const index = this.random.integer(0, input - 1);
    const declared = this.functions.filter((fn) => fn.input === input && fn.output === output);
    const reduction = (text, reduce) => output === 1 && (() => ({ text, apply: reduce }));
    const inUnitBall = (x) => order(x, exact(-1)) >= 0 && order(x, ONE) <= 0;
    return this.oneOf([
      () => ({ text: `aff!(${list(rows)} + ${list(bias)})`, apply }),
      () => ({ text: `linear(${list(rows)}, ${list(bias)})`, apply }),
      declared.length > 0 && (() => this.random.pick(declared)),
      input === output && (() => this.activation()),
      input === output &&
        (() => {
          const f = this.activation();
          return { text: `at(${index}, ${f.text})`, apply: (v) => v.with(index, f.apply([v[index]])[0]) };
        }),
      reduction("sum", (v) => [total(v)]),
      reduction("max", (v) => [v.reduce(greater)]),
      reduction("min", (v) => [v.reduce(lesser)]),
      reduction("argmax", (v) => [exact(firstExtreme(v, 1))]),
      reduction("argmin", (v) => [exact(firstExtreme(v, -1))]),
      reduction("inf_norm(-1, 1)", (v) => truth(v.every(inUnitBall))),
      reduction(`class_characterization(${index})`, (v) => truth(related(v, "<=", [v[index]]))),
      depth > 0 && (() => this.pipeline(input, output, depth - 1)),
      depth > 0 &&
        (() => {
          const [f, set] = [this.function(input, output, depth - 1), this.set(input)];
          return { text: `(${f.text} on ${set.text})`, apply: (v) => (set.has(v) ? f.apply(v) : noValue()) };
        }),
    ]);
  }

  pipeline(input, output, depth) {
    const middle = this.width();
    const [f, g] = [this.function(input, middle, depth), this.function(middle, output, depth)];
    const text = this.random.pick([
      `(${f.text} >> ${g.text})`,
      `(${g.text} << ${f.text})`,
      `(layers(${input}) { ${f.text}, ${g.text} })`,
    ]);
    return { text, apply: (values) => g.apply(f.apply(values)) };
  }

  set(width) {
    const lo = times(width, () => this.random.integer(-3, 0));
    const hi = lo.map((low) => low + this.random.pick([0, 2, 3, 4, Infinity]));
    const { rows, bias } = this.affine(width, this.random.integer(1, 2));
    const relation = this.random.pick(["<", ">"]);
    const box = {
      text: `box(${list(lo)}, ${list(hi).replaceAll("Infinity", "inf")})`,
      has: (v) =>
        v.every((x, i) => order(x, exact(lo[i])) >= 0 && (hi[i] > 9 || order(x, exact(hi[i])) <= 0)),
    };
    const poly = {
      text: `poly!(${list(rows)} ${relation} ${list(bias)})`,
      has: (v) => rows.every((row, i) => related([dot(row, v)], `${relation}=`, [exact(bias[i])])),
    };
    return this.random.pick([
      box,
      poly,
      { text: `${box.text} & ${poly.text}`, has: (v) => box.has(v) && poly.has(v) },
    ]);
  }
}
