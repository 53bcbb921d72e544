// Random assertions, each spelled twice: as source, and as an SMT-LIB formula that is satisfiable just
// where the claim is broken. The two spellings share nothing with the compiler.

const smtNumber = (value) => (value < 0 ? `(- ${smtNumber(-value)})` : value.toFixed(4));

/** An expression: its source, its SMT term, and the condition under which it is defined. */
const expression = (pwl, smt, ...parts) => ({ pwl, smt, defined: all(parts.map((part) => part.defined)) });
const all = (conditions) => {
  const real = conditions.filter((condition) => condition !== "true");
  return real.length === 0 ? "true" : `(and ${real.join(" ")})`;
};

const UNARY = [
  ["relu(#)", "(ite (> z 0) z 0.0)"],
  ["relu(#)", "(ite (> z 0) z 0.0)"],
  ["abs(#)", "(ite (> z 0) z (- z))"],
  ["leaky_relu(0.25)(#)", "(ite (> z 0) z (* 0.25 z))"],
  ["clamp(#, -1, 2)", "(ite (< z (- 1)) (- 1.0) (ite (> z 2) 2.0 z))"],
  ["hard_shrink(1)(#)", "(ite (or (> z 1) (< z (- 1))) z 0.0)"],
  ["threshold(0.5, -1)(#)", "(ite (> z 0.5) z (- 1.0))"],
  [
    "interp([0, 1, 3], [1, -1, 0])(#)",
    "(ite (< z 0) 1.0 (ite (< z 1) (- 1 (* 2 z)) (ite (< z 3) (* 0.5 (- z 3)) 0.0)))",
  ],
];
const RELATIONS = { "<": "<", "<=": "<=", ">": ">", ">=": ">=", "==": "=", "!=": "distinct" };

export function randomSpec(random) {
  const names = ["x", "y", "w"].slice(0, random.integer(1, 3));
  const constant = (most = 4) => {
    const value = random.integer(-2 * most, 2 * most) / 2;
    return expression(`(${value})`, smtNumber(value));
  };
  const linear = (...parts) => {
    const weights = parts.map(() => random.pick([1, 1, -1, -1, 2, -2, 0.5]));
    const bias = constant(1);
    const pwl = parts.map((part, k) => `${weights[k]} * ${part.pwl}`).join(" + ");
    const smt = parts.map((part, k) => `(* ${smtNumber(weights[k])} ${part.smt})`).join(" ");
    return expression(`(${pwl} + ${bias.pwl})`, `(+ ${smt} ${bias.smt})`, ...parts);
  };
  const bound = (parts, pwl, body) =>
    expression(
      pwl,
      `(let (${parts.map((part, k) => `(${"zuv"[k]} ${part.smt})`).join(" ")}) ${body})`,
      ...parts,
    );

  function term(depth) {
    const name = random.pick(names);
    if (depth === 0) return linear(expression(name, name));
    const [a, b, c] = [term(depth - 1), term(random.integer(0, depth - 1)), term(0)];
    const kind = random.integer(0, 13);
    if (kind < 5) {
      const [pwl, smt] = random.pick(UNARY);
      const sum = linear(a, c);
      return bound([sum], pwl.replace("#", sum.pwl), smt);
    }
    if (kind < 9) return linear(a, b);
    if (kind === 9) return bound([a, b], `min(${a.pwl}, ${b.pwl})`, "(ite (< z u) z u)");
    const list = `${a.pwl}, ${b.pwl}, ${c.pwl}`;
    if (kind === 10)
      return bound([a, b, c], `max(${list})`, "(ite (and (>= z u) (>= z v)) z (ite (>= u v) u v))");
    if (kind === 11)
      return bound(
        [a, b, c],
        `argmax([${list}])`,
        "(ite (and (>= z u) (>= z v)) 0.0 (ite (>= u v) 1.0 2.0))",
      );
    const test = comparison(0);
    const other = random.next() < 0.15 ? { pwl: "undefined", smt: "0.0", defined: "false" } : b;
    return {
      pwl: `(if ${test.pwl} then ${a.pwl} else ${other.pwl})`,
      smt: `(ite ${test.smt} ${a.smt} ${other.smt})`,
      defined: `(ite ${test.smt} ${a.defined} ${other.defined})`,
    };
  }

  function comparison(depth) {
    const relation = random.pick(["<", "<=", "<=", ">", ">=", ">=", "==", "!="]);
    const [left, right] = [
      term(depth),
      random.next() < 0.7 ? constant(1 + 2 * depth) : term(random.integer(0, depth)),
    ];
    return expression(
      `${left.pwl} ${relation} ${right.pwl}`,
      `(${RELATIONS[relation]} ${left.smt} ${right.smt})`,
      left,
      right,
    );
  }

  function formula(depth) {
    if (depth === 0) return comparison(random.integer(0, 4));
    const [a, b] = [formula(depth - 1), formula(random.integer(0, depth - 1))];
    const op = random.pick(["and", "or", "or", "implies", "not"]);
    if (op === "not") return expression(`not (${a.pwl})`, `(not ${a.smt})`, a);
    const goesOn = op === "or" ? `(not ${a.smt})` : a.smt;
    return {
      pwl: `(${a.pwl}) ${op} (${b.pwl})`,
      smt: `(${op === "implies" ? "=>" : op} ${a.smt} ${b.smt})`,
      defined: all([a.defined, b.defined === "true" ? "true" : `(=> ${goesOn} ${b.defined})`]),
    };
  }

  const ranges = names.map(() => {
    const lo = random.integer(-3, 1);
    return random.next() < 0.1 ? undefined : [lo, lo + random.pick([0, 1, 2, 2, 4, 4])];
  });
  const claim = formula(random.integer(0, 3));
  const binders = names.map((name, k) => (ranges[k] ? `${name} in box(${ranges[k]})` : name));
  const domain = all(
    ranges.map((range, k) =>
      range ? `(<= ${smtNumber(range[0])} ${names[k]} ${smtNumber(range[1])})` : "true",
    ),
  );
  return {
    names,
    source: `assert forall ${binders.join(", ")}: ${claim.pwl}`,
    broken: `(and ${domain} (not (and ${claim.defined} ${claim.smt})))`,
  };
}
