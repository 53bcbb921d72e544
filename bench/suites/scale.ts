import { statSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { dataPath, hasData, NO_DATA } from "../support/data.js";
import { medianOf, PWL, runNodeWithPeak, runProcess, runPwl, scratchFolder } from "../support/process.js";
import { formatCount, formatRatio, formatSeconds, printTable } from "../support/table.js";

/** ACAS Xu 4_6 over the box of property 2, and over a part of it with about a tenth of the regions. */
const MODEL = dataPath("acasxu", "ACASXU_run2a_4_6_batch_2000.onnx");
const LARGE = "--box=0.6:0.679857769,-0.5:0.5,-0.5:0.5,0.45:0.5,-0.5:-0.45";
const SMALL = "--box=0.6:0.679857769,-0.5:0.5,0.2:0.5,0.45:0.5,-0.5:-0.45";

interface Stats {
  inDim: number;
  outDim: number;
  regions: number;
  decisions: number;
}

/** Start-up, threads, and how time and memory grow with the tree. Every time is of a whole process. */
export async function run(): Promise<void> {
  const folder = scratchFolder();
  startUp(folder);
  if (!hasData) return console.error(NO_DATA);
  growth(folder);
  threads(folder);
}

function startUp(folder: string): void {
  const spec = join(folder, "small.pwl");
  writeFileSync(spec, "fn f(x, y) = if x < y then relu(x) else max(x, 2 * y)\n");
  const bare = medianOf(21, () => runProcess(process.execPath, ["-e", "0"])).seconds;
  const commands = [["compile"], ["stats"], ["check"], ["eval", "--at=1,2"]];
  printTable(
    ["Command on a small spec", "Time", "`node -e 0`", "Over it"],
    commands.map((command) => {
      const { seconds } = medianOf(21, () => runPwl([...command, spec]));
      return [command[0], ...[seconds, bare, seconds - bare].map(formatSeconds)];
    }),
  );
}

function growth(folder: string): void {
  const rows = [SMALL, LARGE].flatMap((box) => {
    const counted = runNodeWithPeak([PWL, "stats", MODEL, box, "--threads", "1", "--json"]);
    const { inDim, outDim, regions, decisions } = JSON.parse(counted.stdout) as Stats;
    const raw = (8 * (inDim + 1) * (regions * outDim + decisions)) / 1e6;
    const row = (work: string, { seconds, megabytes }: typeof counted): string[] => [
      work,
      formatCount(regions),
      formatSeconds(seconds),
      `${((1e6 * seconds) / regions).toFixed(1)} µs`,
      `${megabytes.toFixed(0)} MB`,
      `${raw.toFixed(0)} MB`,
    ];
    const saved = ["npz", "json"].flatMap((format) => {
      const file = join(folder, `tree.${format}`);
      const written = runNodeWithPeak([PWL, "compile", MODEL, box, "--threads", "1", "-o", file]);
      const size = `${(statSync(file).size / 1e6).toFixed(0)} MB`;
      return [
        row(`compile to ${format} (${size})`, written),
        row(`read the ${format}`, readBack(file, regions)),
      ];
    });
    return [row("stats", counted), ...saved];
  });
  printTable(
    ["ACAS Xu 4_6, one thread", "Regions", "Time", "For each region", "Peak memory", "Raw numbers"],
    rows,
  );
}

function readBack(file: string, regions: number): ReturnType<typeof runNodeWithPeak> {
  const script = `
    import { loadTree } from ${JSON.stringify(pathToFileURL(resolve("dist/node.js")))};
    console.log((await loadTree(process.argv[1])).numTerminals());`;
  const run = runNodeWithPeak(["--input-type=module", "-e", script, file]);
  if (Number(run.stdout) !== regions) throw new Error(`${file} came back with ${run.stdout} regions`);
  return run;
}

function threads(folder: string): void {
  const jobs = {
    "stats, ACAS Xu 4_6": ["stats", MODEL, LARGE],
    "compile to npz, ACAS Xu 4_6": ["compile", MODEL, LARGE, "-o", join(folder, "tree.npz")],
    "compile to JSON, ACAS Xu 4_6": ["compile", MODEL, LARGE, "-o", join(folder, "tree.json")],
    "stats, mnist_20-4x10 over -0.4:0.4": [
      "stats",
      dataPath("affinitree", "mnist_20-4x10.npz"),
      "--box=-0.4:0.4",
    ],
  };
  printTable(
    ["Job", "One thread", "Two threads", "Ratio"],
    Object.entries(jobs).map(([name, args]) => {
      const [one, two] = ["1", "2"].map(
        (count) => medianOf(3, () => runPwl([...args, "--threads", count])).seconds,
      );
      return [name, formatSeconds(one), formatSeconds(two), formatRatio(one / two)];
    }),
  );
}
