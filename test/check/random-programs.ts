import { add, divide, exact, multiply, subtract } from "../support/exact.js";
import {
  FunctionGenerator,
  greater,
  lesser,
  list,
  NO_VALUE,
  noValue,
  RELATIONS,
  related,
  times,
  ZERO,
  zip,
} from "./random-functions.js";

// Random well-typed programs. Each piece is `{ text, run }`, where `run(scope)` gives its meaning in
// exact rationals, straight from the reference, and throws NO_VALUE where it is undefined.

class Generator extends FunctionGenerator {
  declarations = [];
  names = 0;

  constructor(random, divisors) {
    super(random);
    this.divisors = divisors;
  }

  fresh = (stem) => `${stem}${this.names++}`;

  condition(variables, depth) {
    const width = this.random.pick([1, 1, 1, 2]);
    const relation = () => this.random.pick([...Object.keys(RELATIONS), "!="]);
    const operand = () => this.value(variables, width, depth - 1);
    const joined = (word, combine) => () => {
      const [a, b] = times(2, () => this.condition(variables, depth - 1));
      return { text: `(${a.text} ${word} ${b.text})`, run: (s) => combine(a.run(s), () => b.run(s)) };
    };
    const comparison = () => {
      const [a, op, b] = [operand(), relation(), this.value(variables, 1, depth - 2)];
      return { text: `${a.text} ${op} ${b.text}`, run: (s) => related(a.run(s), op, b.run(s)) };
    };
    return this.oneOf([
      comparison,
      comparison,
      comparison,
      () => {
        const [lo, x, hi] = [this.small(), operand(), this.small() + 2];
        const within = (v) => related([exact(lo)], "<=", v) && related(v, "<", [exact(hi)]);
        return { text: `${lo} <= ${x.text} < ${hi}`, run: (s) => within(x.run(s)) };
      },
      () => {
        const [x, set] = [operand(), this.set(width)];
        return { text: `${x.text} in ${set.text}`, run: (s) => set.has(x.run(s)) };
      },
      depth > 0 && joined("and", (a, b) => a && b()),
      depth > 0 && joined("or", (a, b) => a || b()),
      depth > 0 && joined("implies", (a, b) => !a || b()),
      depth > 0 &&
        (() => {
          const inner = this.condition(variables, depth - 1);
          return { text: `(not ${inner.text})`, run: (s) => !inner.run(s) };
        }),
    ]);
  }

  leaf(variables, width) {
    const { name, width: available } = this.random.pick(variables);
    if (available < width) return this.vector(variables, width, 0);
    const from = this.random.integer(0, available - width);
    const part = width === available ? "" : width === 1 ? `[${from}]` : `[${from}:${from + width}]`;
    return { text: name + part, run: (scope) => scope[name].slice(from, from + width) };
  }

  vector(variables, width, depth) {
    const parts = times(width, () => this.value(variables, 1, depth));
    const texts = parts.map(({ text }) => text);
    // A list that starts with a list would be a matrix.
    const asList = !texts[0].startsWith("[") && this.random.next() < 0.7;
    const text = asList ? list(texts) : `concat(${texts.join(", ")})`;
    return { text, run: (scope) => parts.flatMap((part) => part.run(scope)) };
  }

  choice(variables, width, depth) {
    const arms = times(this.random.integer(1, 2), () => [
      this.condition(variables, depth),
      this.value(variables, width, depth),
    ]);
    const nowhere = { text: "undefined", run: noValue };
    const last = this.random.next() < 0.15 ? nowhere : this.value(variables, width, depth);
    const cases = arms
      .map(([c, v]) => `${c.text} => ${v.text}`)
      .concat(last === nowhere ? [] : `else => ${last.text}`);
    const chain = arms.map(([c, v]) => `if ${c.text} then ${v.text} else `).join("");
    return {
      text: this.random.pick([`(cases { ${cases.join(", ")} })`, `(${chain}${last.text})`]),
      run: (scope) => (arms.find(([condition]) => condition.run(scope))?.[1] ?? last).run(scope),
    };
  }

  block(variables, width, depth) {
    const local = { name: this.fresh("t"), width: this.width() };
    const bound = this.value(variables, local.width, depth);
    const result = this.value([...variables, local, local], width, depth);
    return {
      text: `{ let ${local.name} = ${bound.text}; ${result.text} }`,
      run: (scope) => result.run({ ...scope, [local.name]: bound.run(scope) }),
    };
  }

  value(variables, width, depth) {
    const k = this.small();
    if (depth <= 0) {
      const isNumber = width === 1 && this.random.next() < 0.25;
      return isNumber ? { text: `${k}`, run: () => [exact(k)] } : this.leaf(variables, width);
    }
    const inner = (wide = width) => this.value(variables, wide, depth - 1);
    const spreading = () => inner(this.random.pick([1, width]));
    const of = (parts, write, combine) => ({
      text: write(...parts.map(({ text }) => text)),
      run: (scope) =>
        zip(
          parts.map((part) => part.run(scope)),
          combine,
        ),
    });
    const d = this.random.pick(this.divisors);
    const call = () => {
      const input = this.width();
      const [f, argument] = [this.function(input, width, 1), inner(input)];
      return { text: `${f.text}(${argument.text})`, run: (scope) => f.apply(argument.run(scope)) };
    };
    const choice = () => this.choice(variables, width, depth - 1);
    return this.oneOf([
      () => of([inner(), spreading()], (a, b) => `(${a} + ${b})`, add),
      () => of([spreading(), inner()], (a, b) => `(${a} - ${b})`, subtract),
      () =>
        of(
          [inner()],
          (a) => `(${k} * ${a})`,
          (x) => multiply(exact(k), x),
        ),
      () =>
        of(
          [inner()],
          (a) => `(${a} / ${d})`,
          (x) => divide(x, exact(d)),
        ),
      () =>
        of(
          [inner()],
          (a) => `(- ${a})`,
          (x) => subtract(ZERO, x),
        ),
      () => of([inner(), spreading()], (a, b) => `max(${a}, ${b})`, greater),
      () => of([spreading(), inner()], (a, b) => `min(${a}, ${b})`, lesser),
      () =>
        of(
          [inner()],
          (a) => `clamp(${a}, ${k}, 2)`,
          (x) => lesser(greater(x, exact(k)), exact(2)),
        ),
      () => {
        const argument = inner(2);
        const { rows, bias, apply } = this.affine(2, width);
        return {
          text: `(${list(rows)} @ ${argument.text} + ${list(bias)})`,
          run: (s) => apply(argument.run(s)),
        };
      },
      () => this.vector(variables, width, depth - 1),
      () => this.block(variables, width, depth - 1),
      call,
      call,
      call,
      choice,
      choice,
    ]);
  }

  declareFunction(widths, output, depth) {
    const text = this.fresh("f");
    const variables = widths.map((width) => ({ name: this.fresh("x"), width }));
    const body = this.value(variables, output, depth);
    const parameters = variables.map(({ name, width }) => (width === 1 ? name : `${name}[${width}]`));
    this.declarations.push(`fn ${text}(${parameters.join(", ")}) = ${body.text}`);
    const apply = (values) => {
      const rest = [...values];
      return body.run(Object.fromEntries(variables.map(({ name, width }) => [name, rest.splice(0, width)])));
    };
    const fn = { text, input: widths.reduce((a, b) => a + b), output, apply };
    this.functions.push(fn);
    return fn;
  }

  declareSchema() {
    const text = this.fresh("s");
    const body = this.value(
      ["a", "u", "u"].map((name) => ({ name, width: 1 })),
      1,
      2,
    );
    this.declarations.push(`fn ${text}(a)(u) = ${body.text}`);
    this.schemas.push({ text, instance: (a) => (u) => body.run({ a, u }) });
  }
}

/** A program's text, its number of inputs, and its exact value at a point, which may be `undefined`. */
export function randomProgram(random, divisors) {
  const generator = new Generator(random, divisors);
  if (random.next() < 0.5) generator.declareSchema();
  for (let left = random.integer(0, 2); left > 0; left--) {
    generator.declareFunction([random.pick([1, 1, 2])], random.pick([1, 1, 2]), 2);
  }
  const main = generator.declareFunction(
    random.pick([[1], [1, 1], [2], [2, 1]]),
    random.pick([1, 1, 2]),
    random.pick([3, 4]),
  );
  const valueAt = (point) => {
    try {
      return main
        .apply(point.map(exact))
        .map(([numerator, denominator]) => Number(numerator) / Number(denominator));
    } catch (thrown) {
      if (thrown !== NO_VALUE) throw thrown;
      return undefined;
    }
  };
  return { text: generator.declarations.join("\n"), inDim: main.input, valueAt };
}
