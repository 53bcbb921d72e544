import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { pwl } from "../support/command.js";
import { dataPath, needData } from "../support/data.js";

/** Every property, both verdicts, and the instances with the smallest margins. */
const SAMPLE = "1_1:1 5_3:2 1_5:2 4_2:2 1_7:3 2_4:4 1_1:5 1_1:6 1_9:7 2_9:8 3_3:9 4_5:10".split(" ");

test.for(SAMPLE)("ACAS Xu %s, on two threads", (instance, context) => {
  needData(context);
  const [network, number] = instance.split(":");
  const files = [`ACASXU_run2a_${network}_batch_2000.onnx`, `prop_${number}.vnnlib`];
  const { stdout } = pwl([
    "verify",
    ...files.map((file) => dataPath("acasxu", file)),
    "--json",
    "--threads=2",
  ]);
  const rows = readFileSync(dataPath("acasxu", "verdicts.csv"), "utf8").split(/\r?\n/);
  expect(rows).toContain([...files, JSON.parse(stdout)[0].verdict].join(","));
});
