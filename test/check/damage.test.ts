import { expect, test } from "vitest";
import { allDiagnostics } from "../../compiler/check/geometric/warnings.js";
import { evaluateProgram } from "../../compiler/ir/evaluate.js";
import { seeded } from "../support/random.js";
import { randomProgram } from "./random-programs.js";
import { check } from "./support.js";

const PROGRAMS = 3 * Number(process.env.PWL_RANDOM_PROGRAMS ?? 300);

const STRAYS =
  'undefined inf 0 -1 0.5 1e308 [1,2] [[1,2]] [] relu argmax box box(0,1) (1<2) "a" s0 f1 @ * / & >> on in < == and , ( ) [0]'.split(
    " ",
  );

/** Replaces, drops or adds a token or two, mostly where the text will still parse. */
function damaged(text, random) {
  const tokens = text.match(/\w+!?|[<>=!]+|\S/g);
  for (let left = random.integer(1, 2); left > 0; left--) {
    const words = [...tokens.keys()].filter((index) => /^(\d|[a-z]\d|[au]$)/.test(tokens[index]));
    if (random.next() < 0.7)
      tokens[random.pick(words)] = random.pick([
        random.pick(STRAYS.slice(0, 17)),
        tokens[random.pick(words)],
      ]);
    else
      tokens.splice(random.integer(0, tokens.length - 1), random.integer(0, 1), random.pick([...STRAYS, ""]));
  }
  return tokens.join(" ");
}

test("damaged programs never throw, and run unless they have an error", () => {
  let accepted = 0;
  for (let seed = 1; seed <= PROGRAMS; seed++) {
    const random = seeded(seed);
    const text = damaged(randomProgram(random, [2, 3]).text, random);
    const run = () => {
      const spec = check(text, {}, { index: true });
      if (allDiagnostics(spec, 1e6).some(({ severity }) => severity === "error")) return;
      for (const { inDim, outDim, program } of spec.functions.values()) {
        expect(evaluateProgram(program(), Array(inDim).fill(0))?.length ?? outDim).toBe(outDim);
      }
      accepted++;
    };
    expect(run, text).not.toThrow();
  }
  expect(accepted).toBeGreaterThan(PROGRAMS / 10);
  expect(accepted).toBeLessThan(PROGRAMS * 0.9);
}, 600_000);
