import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { emitTree } from "../../compiler/emit/formats.js";
import { plot } from "../../compiler/index.js";
import { blocks, runCommands } from "../support/docs.js";
import { staircase, textOf } from "./trees.js";

test("the commands in outputs.md print and write what it shows", () => {
  const cwd = runCommands("docs/outputs.md", "ramp.pwl");
  for (const language of ["c", "ts"]) {
    expect(readFileSync(join(cwd, `ramp.${language}`), "utf8")).toContain(
      blocks("docs/outputs.md", language)[0].trim(),
    );
  }
});

test("names are spelled as outputs.md says", async () => {
  const rows = Array.from(
    readFileSync("docs/outputs.md", "utf8").matchAll(/^\| `(.*)` \| `(pwl_.*)` \| `(.*)` \| `(.*)` \|$/gm),
  );
  expect(rows).toHaveLength(5);
  for (const [, name, c, ts, smt] of rows) {
    const text = async (format) => textOf(await emitTree(format, staircase(1), { name, inputs: ["x"] }));
    expect(await text("c")).toContain(`int ${c}(`);
    expect(await text("ts")).toContain(`export function ${ts}(`);
    expect(await text("smt2")).toContain(`(define-fun ${smt} `);
  }
});

test("the examples in plots.md draw", async () => {
  expect(readFileSync(join(runCommands("docs/plots.md", "control.pwl"), "map.svg"), "utf8")).toContain(
    ">brake<",
  );
  const body = blocks("docs/plots.md", "js")[0].replace(/^import.*/, "");
  const svg = await new Function("plot", `return (async () => { ${body}; return svg; })()`)(plot);
  expect(svg).toContain("at y = 0.5");
});
