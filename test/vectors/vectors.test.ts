// The Python tests read the same two files, so both languages are held to one format.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { loadTree, PwlError, saveTree } from "../../compiler/node/index.js";
import { scratch } from "../support/command.js";

const vectors = (name) => JSON.parse(readFileSync(new URL(`${name}.json`, import.meta.url), "utf8"));

test.each(vectors("valid"))("reads and writes $name", async ({ tree, regions, points, values }) => {
  const folder = scratch({ "given.json": JSON.stringify(tree) });
  const given = await loadTree(join(folder, "given.json"));
  for (const file of ["saved.json", "saved.npz"].map((name) => join(folder, name))) {
    await saveTree(file, given);
    for (const read of [given, await loadTree(file)]) {
      expect(read.numTerminals()).toBe(regions);
      expect(points.map((point) => read.evaluate(point) ?? null)).toEqual(values);
    }
  }
});

test.each(vectors("invalid"))("refuses $name", async ({ text, error }) => {
  const file = join(scratch({ "bad.json": text }), "bad.json");
  const thrown = await (async () => loadTree(file))().catch((reason) => reason);
  expect(thrown).toBeInstanceOf(PwlError);
  expect(thrown.message).toMatch(new RegExp(`bad\\.json: .*(${error})`));
});
