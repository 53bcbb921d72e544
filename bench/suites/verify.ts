import { existsSync, readFileSync, rmSync } from "node:fs";
import { availableParallelism } from "node:os";
import { join } from "node:path";
import { dataPath, hasData, NO_DATA } from "../support/data.js";
import { runProcess, runPwl, scratchFolder } from "../support/process.js";
import { nnenumPython } from "../support/python.js";
import { formatRatio, formatSeconds, printTable } from "../support/table.js";

/** The competition's limit for each instance. */
const TIMEOUT = "116";

interface Instance {
  name: string;
  model: string;
  property: string;
  verdict: string;
}

/** Runs a tool as a whole process, with its result going to `out`. */
type Tool = (instance: Instance, out: string) => { seconds: number };

/** The 186 ACAS Xu instances of VNN-COMP 2021. `PWL_INSTANCES`, a pattern such as `^1_1 `, picks some. */
export async function run(): Promise<void> {
  if (!hasData) return console.error(NO_DATA);
  const threads = String(availableParallelism());
  const tools = new Map<string, Tool>();
  tools.set("pwl", ({ model, property }, out) =>
    runPwl(
      ["verify", model, property, "--timeout", TIMEOUT, "--threads", threads, "--result", out],
      [0, 1, 3],
    ),
  );
  const python = nnenumPython();
  if (python) {
    tools.set("nnenum", ({ model, property }, out) =>
      // Its LP solver sometimes fails, which counts as no answer.
      runProcess(python, ["-m", "nnenum.nnenum", model, property, TIMEOUT, out, threads], [0, 1]),
    );
  }
  const instances = readInstances().filter(({ name }) =>
    new RegExp(process.env.PWL_INSTANCES ?? "").test(name),
  );
  const tallies = [...tools].map(([name, tool]) => ({ name, ...tally(tool, instances) }));
  printTable(
    ["ACAS Xu", "Right", "Total", "Slowest", "Total beside pwl's"],
    tallies.map(({ name, right, total, slowest }) => [
      name,
      `${right} of ${instances.length}`,
      formatSeconds(total),
      `${formatSeconds(slowest.seconds)} (${slowest.name})`,
      formatRatio(total / tallies[0].total),
    ]),
  );
  if (tallies[0].right < instances.length) process.exitCode = 1;
}

function readInstances(): Instance[] {
  const lines = readFileSync(dataPath("acasxu", "verdicts.csv"), "utf8").trim().split(/\r?\n/).slice(1);
  return lines.map((line) => {
    const [model, property, verdict] = line.split(",");
    const name = `${/\d_\d/.exec(model)?.[0]} property ${/\d+/.exec(property)?.[0]}`;
    return { name, model: dataPath("acasxu", model), property: dataPath("acasxu", property), verdict };
  });
}

/** nnenum writes the words of the 2021 rules, and pwl those of later years. */
const VERDICTS: Record<string, string> = { sat: "violated", unsat: "holds" };

function tally(
  tool: Tool,
  instances: Instance[],
): { right: number; total: number; slowest: { name: string; seconds: number } } {
  const out = join(scratchFolder(), "result.txt");
  const runs = instances.map((instance) => {
    const { seconds } = tool(instance, out);
    const [word] = existsSync(out) ? readFileSync(out, "utf8").split(/\s/) : ["error"];
    rmSync(out, { force: true });
    return { name: instance.name, seconds, isRight: (VERDICTS[word] ?? word) === instance.verdict };
  });
  return {
    right: runs.filter(({ isRight }) => isRight).length,
    total: runs.reduce((sum, { seconds }) => sum + seconds, 0),
    slowest: runs.reduce((worst, each) => (each.seconds > worst.seconds ? each : worst)),
  };
}
