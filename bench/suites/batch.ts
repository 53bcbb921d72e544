import { writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { pathToFileURL } from "node:url";
import type { AffTree } from "../../compiler/index.js";
import { type CountedNetwork, countedNetworks, dataPath, hasData, NO_DATA } from "../support/data.js";
import { lastLine, runProcess, scratchFolder } from "../support/process.js";
import { pythonWith } from "../support/python.js";
import { formatCount, formatRatio, printTable } from "../support/table.js";

type Library = typeof import("../../compiler/node/index.js");

const POINTS = 500_000;
const ROUNDS = 5;
/** The numbers of points in one call. */
const BATCH_SIZES = [POINTS, 10_000, 100];
/** ONNX Runtime computes in single precision. */
const GREATEST_DIFFERENCE = 1e-4;

/** Batch evaluation of compiled ACAS Xu trees beside ONNX Runtime at its best batch size, in CPU time. */
export async function run(): Promise<void> {
  if (!hasData) return console.error(NO_DATA);
  const library: Library = await import(pathToFileURL("dist/node.js").href);
  const python = pythonWith("numpy", "onnx", "onnxruntime");
  const rows: string[][] = [];
  for (const network of countedNetworks()) {
    if (network.model.startsWith("acasxu") && network.regions > 10_000)
      rows.push(await compare(library, python, network));
  }
  const header = [
    "Network",
    "Domain",
    "Regions",
    "ONNX Runtime",
    "pwl, first call",
    ...BATCH_SIZES.map((size) => `pwl, ${formatCount(size)} a call`),
    "Greatest difference",
  ];
  printTable(header, rows);
}

async function compare(
  library: Library,
  python: string,
  { model, box, domain }: CountedNetwork,
): Promise<string[]> {
  const bounds = box.split(",").map((range) => range.split(":").map(Number) as [number, number]);
  const tree = await library.compileFile(dataPath(model), { box: bounds });
  const points = Float64Array.from({ length: POINTS * bounds.length }, (_, at) => {
    const [lo, hi] = bounds[at % bounds.length];
    return Math.min(hi, lo + Math.random() * (hi - lo));
  });
  const timeCalls = (size: number): number =>
    cpuSeconds(() => {
      const step = size * bounds.length;
      for (let at = 0; at < points.length; at += step) tree.evaluateBatch(points.subarray(at, at + step));
    });
  const first = timeCalls(POINTS);
  const later = BATCH_SIZES.map((size) => Math.min(...Array.from({ length: ROUNDS }, () => timeCalls(size))));
  const values = tree.evaluateBatch(points);
  checkBits(tree, points, values);

  const folder = scratchFolder();
  const files = Object.entries({ points, values }).map(([name, numbers]) => {
    writeFileSync(join(folder, name), numbers);
    return join(folder, name);
  });
  const { stdout } = runProcess(python, ["bench/peers/onnxruntime_batch.py", dataPath(model), ...files]);
  const peer: { seconds: number; difference: number } = JSON.parse(lastLine(stdout));
  if (!(peer.difference <= GREATEST_DIFFERENCE))
    throw new Error(`${model} differs from its tree by ${peer.difference}`);
  const each = (total: number): string => `${Math.round((1e9 * total) / POINTS)} ns`;
  const name = basename(model).replace(/ACASXU_run2a_(\d_\d).*/, "ACAS Xu $1");
  return [
    name,
    domain,
    formatCount(tree.numTerminals()),
    each(peer.seconds),
    ...[first, ...later].map((seconds) => `${each(seconds)} (${formatRatio(peer.seconds / seconds)})`),
    peer.difference.toExponential(1),
  ];
}

function cpuSeconds(work: () => void): number {
  const before = process.cpuUsage();
  work();
  const { user, system } = process.cpuUsage(before);
  return (user + system) / 1e6;
}

function checkBits(tree: AffTree, points: Float64Array, values: Float64Array): void {
  const [inDim, outDim] = [tree.inDim(), tree.outDim()];
  for (let point = 0; point < POINTS; point += 50) {
    const single = tree.evaluate(points.subarray(point * inDim, (point + 1) * inDim));
    if (single?.every((value, row) => Object.is(value, values[point * outDim + row]))) continue;
    throw new Error(`the batch differs from single evaluation at point ${point}`);
  }
}
