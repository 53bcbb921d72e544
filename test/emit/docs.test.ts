import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { emitTree } from "../../compiler/emit/formats.js";
import { plot } from "../../compiler/index.js";
import { pwl, scratch } from "../support/command.js";
import { staircase, textOf } from "./trees.js";

const blocks = (page, language) =>
  Array.from(
    readFileSync(`docs/${page}`, "utf8").matchAll(new RegExp(`\`\`\`${language}\n([^]*?)\`\`\``, "g")),
    (match) => match[1],
  );

/** Runs the page's commands in turn, and gives the folder that they wrote to. */
function runCommands(page, file) {
  const cwd = scratch({ [file]: blocks(page, "pwl")[0] });
  const steps = blocks(page, "console").join("").split("$ pwl ").slice(1);
  expect(steps.length).toBeGreaterThan(2);
  for (const step of steps) {
    const [command, ...printed] = step.split("\n");
    expect(pwl(command.split(" "), { cwd }), command).toEqual({
      status: 0,
      stdout: printed.join("\n"),
      stderr: "",
    });
  }
  return cwd;
}

test("the commands in outputs.md print and write what it shows", () => {
  const cwd = runCommands("outputs.md", "ramp.pwl");
  for (const language of ["c", "ts"]) {
    expect(readFileSync(join(cwd, `ramp.${language}`), "utf8")).toContain(
      blocks("outputs.md", language)[0].trim(),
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
  expect(readFileSync(join(runCommands("plots.md", "control.pwl"), "map.svg"), "utf8")).toContain(">brake<");
  const body = blocks("plots.md", "js")[0].replace(/^import.*/, "");
  const svg = await new Function("plot", `return (async () => { ${body}; return svg; })()`)(plot);
  expect(svg).toContain("at y = 0.5");
});
