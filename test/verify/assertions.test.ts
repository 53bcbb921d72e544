import { readdirSync, readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { compile } from "../../compiler/api/compile.js";
import { verify } from "../../compiler/api/verify-source.js";
import { verifyFile } from "../../compiler/node/verify.js";
import { verdictsOf, withoutShortcuts } from "./support.js";

const filesWithAssertions = ["test/conformance/cases", "examples"]
  .flatMap((folder) => readdirSync(folder).map((name) => `${folder}/${name}`))
  .filter((file) => file.endsWith(".pwl") && /^assert/m.test(readFileSync(file, "utf8")));

test.for(filesWithAssertions)("%s has the verdicts that it states, or else holds", async (file) => {
  const verdicts = (await verifyFile(file, { threads: 1 })).map(({ verdict }) => verdict);
  const stated = /^\/\/= verdicts (.*)$/m.exec(readFileSync(file, "utf8"))?.[1].split(" ");
  expect(verdicts).toEqual(stated ?? verdicts.map(() => "holds"));
});

const PEAK = "(0.3 - abs(x - 0.3713) - abs(y - 0.1234))";
const SQUARE = "x in box(0, 1), y in box(0, 1)";

const CASES = {
  tolerance: [
    ["holds", "0.1 + 0.2 == 0.3"],
    ["holds", "forall x in box(0, 1): x <= 1 - 9e-10"],
    ["violated", "forall x in box(0, 1): x <= 1 - 11e-10"],
    ["holds", "forall x in box(0, 1): 1e8 * x <= 1e8 - 0.09"],
    ["violated", "forall x in box(0, 1): 1e8 * x <= 1e8 - 0.11"],
    ["holds", "forall x in box(0, 1): -1e8 * x >= 0.09 - 1e8"],
    ["violated", "forall x in box(0, 1): -1e8 * x >= 0.11 - 1e8"],
    ["violated", "forall x in box(0, 1): x < 1"],
    ["holds", "forall x in box(0, 1): x < 1 + 1e-15"],
    ["holds", "forall x in box(0, 1): x >= 1 + 1e-12 implies x == 7"],
    ["holds", "forall x in box(0, 1): not x > 1 - 1e-10"],
    ["violated", "forall x in box(0, 2): (x >= 1 and (if x < 1 then undefined else 0) == 1) or x < 1.9"],
  ],
  "narrow inputs": [
    ["violated", "forall x in box(1, 1.000001): relu(1e7 * (x - 1.0000005)) <= 4.9"],
    ["holds", "forall x in box(1, 1.000001): relu(1e7 * (x - 1.0000005)) <= 5.1"],
    ["violated", "forall x in box(0, 1e-12): 1e12 * abs(x - 3.7e-13) >= 1e-4"],
    ["violated", "forall x in box(1, 1.0000000000000002): x < 1.0000000000000002"],
    ["holds", "forall x in box(0.1, 0.1000001): 1e9 * relu(x - 0.1000001) + 1e9 * relu(0.1 - x) < 1e-3"],
    ["violated", "forall x in box([5, -1e-7], [5, 1e-7]): x[0] + 1e9 * abs(x[1] - 3e-8) > 5.01"],
  ],
  "large outputs": [
    ["violated", `forall ${SQUARE}: relu(1e8 + ${PEAK}) < 1e8 + 0.2999`],
    ["holds", `forall ${SQUARE}: relu(1e8 + ${PEAK}) < 1e8 + 0.3001`],
    ["violated", `forall ${SQUARE}: relu(1e8 + ${PEAK}) - 1e8 <= 0.299999`],
    ["violated", `forall x, y: relu(1e8 + ${PEAK}) - 1e8 <= 0.299999`],
    ["holds", `forall x, y: relu(1e8 + ${PEAK}) - 1e8 <= 0.300001`],
    ["violated", `forall ${SQUARE}: 1e9 * ${PEAK} <= 3e8 - 1`],
  ],
  "points and faces": [
    ["violated", "forall x in box(0, 1): 3 * x != 1"],
    ["violated", "forall x in box(0, 1): 49 * x != 1"],
    ["violated", "forall x, y: not (x + y == 1 and x - y == 0.25)"],
    ["violated", "forall x[3]: 0.1 * x[0] + 0.7 * x[1] == 0.31 and x[1] + x[2] == 0.77 implies x[0] < 1.17"],
    ["violated", "forall x in box(-1, 2): argmax([x, 1, 2 - x]) != 0 or x > 1"],
    ["holds", "forall x in box(-1, 2): x < 1 and x > 1 implies 0 > 1"],
  ],
  domains: [
    ["holds", "forall x in poly!([[1, 1], [1, -1], [-1, 1], [-1, -1]] < [1, 1, 1, 1]): sum(abs(x)) <= 1"],
    ["violated", "forall x in poly!([[1, 1], [1, -1], [-1, 1], [-1, -1]] < [1, 1, 1, 1]): max(x) < 1"],
    ["holds", "forall x: x in box(0, 1) or x in box(3, 4) implies abs(x - 2) >= 1"],
    ["violated", "forall x: x in box(0, 1) or x in box(3, 4) implies relu(x) < 4"],
    ["holds", "forall x in box(0, 1), y in ball(x, 0.1): abs(relu(x) - relu(y)) <= 0.1"],
    ["violated", "forall x: relu(x - 1e12) <= 0"],
    ["holds", "forall x in box(-1e308, 1e308): 10 * relu(x) >= 0"],
  ],
};

describe.for(Object.entries(CASES))("%s", ([, cases]) => {
  test.for(cases)("%s: %s", async ([verdict, claim]) => {
    expect(await verdictsOf(`assert ${claim}`)).toEqual([verdict]);
    withoutShortcuts();
    expect(await verdictsOf(`assert ${claim}`)).toEqual([verdict]);
  });
});

test("a violation that no double shows is unknown", async () => {
  const [between] = await verify("assert forall x: 1 < x < 1.0000000000000002 implies 0 > 1");
  expect(between).toMatchObject({ verdict: "unknown", reason: { code: "no-replay" } });
});

test("a counterexample is short, and has the values on both sides", async () => {
  const source =
    "fn f(v[2]) = v[0] + 2 * v[1]\n\n  assert forall v in box([0, 0], [1, 1]), k in box(3, 3): f(v) < k";
  expect(await verify(source)).toEqual([
    {
      name: "forall v in box([0, 0], [1, 1]), k in box(3, 3): f(v) < k",
      verdict: "violated",
      seconds: expect.any(Number),
      line: 3,
      column: 3,
      counterexample: {
        input: [1, 1, 3],
        names: ["v[0]", "v[1]", "k"],
        comparisons: [{ left: { text: "k", value: 3 }, relation: "=", right: { text: "f(v)", value: 3 } }],
        isUndefined: false,
      },
    },
  ]);
});

test("a loaded tree is verified with its gaps", async () => {
  const tree = JSON.stringify(await compile("let f = abs on box(-1, 2)"));
  const claims = ["box(-1, 2): f(x) == abs(x)", "box(-1, 2): f(x) < 2", "box(0, 3): f(x) <= 9"];
  const source = `let f = load("t.json")\n${claims.map((claim) => `assert forall x in ${claim}`).join("\n")}`;
  expect(await verdictsOf(source, { files: { "t.json": tree } })).toEqual(["holds", "violated", "violated"]);
});

test("an empty set holds, with a warning", async () => {
  const results = await verify(
    "assert forall x in box(0, 1) & box(2, 3): x > 7\nassert forall x in box(8, 9): x > 7",
  );
  expect(results.map(({ verdict, warning }) => [verdict, warning])).toEqual([
    ["holds", expect.stringContaining("empty")],
    ["holds", undefined],
  ]);
});
