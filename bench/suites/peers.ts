import { basename, join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { parseBox } from "../../compiler/cli/subject.js";
import {
  boxOption,
  type CountedNetwork,
  countedNetworks,
  dataPath,
  hasData,
  NO_DATA,
} from "../support/data.js";
import { lastLine, median, medianOf, runProcess, runPwl, scratchFolder } from "../support/process.js";
import { nnenumPython, pythonWith } from "../support/python.js";
import { formatCount, formatRatio, formatSeconds, geometricMean, printTable } from "../support/table.js";

interface Timing {
  seconds: number;
  regions: number;
}

interface Row {
  network: string;
  domain: string;
  ours: Timing;
  peer: string;
  theirs?: Timing;
}

const RUNS = 11;
/** A peer is run again only until it has taken this long. */
const PEER_SECONDS = 10;
const WHOLE_COMMAND = { model: "mnist_10-4x10.npz", box: "-0.55:0.55" };

/** Building trees on one thread, beside affinitree and nnenum's exact mode. */
export async function run(): Promise<void> {
  const pythons = { affinitree: pythonWith("affinitree==0.23.0"), nnenum: nnenumPython() };
  const rows: Row[] = [];
  const wholeCommands: Row[] = [];
  for (const { model, box, domain, regions } of networks()) {
    const network = basename(model);
    console.error(`timing ${network} over ${domain}`);
    const peer = model.endsWith(".npz") ? "affinitree" : "nnenum";
    const python = pythons[peer];
    const [ownRuns, peerRuns]: Timing[][] = [[], []];
    for (let round = 0; round < RUNS; round++) {
      ownRuns.push(timeBuild(model, box));
      if (python && round * (peerRuns[0]?.seconds ?? 0) < PEER_SECONDS)
        peerRuns.push(timePeer(python, peer, model, box));
    }
    const [ours, theirs] = [median(ownRuns), python ? median(peerRuns) : undefined];
    if (regions > 0 && ours.regions !== regions)
      throw new Error(`${network} has ${regions} regions, not ${ours.regions}`);
    rows.push({ network, domain, ours, peer, theirs });
    if (network === WHOLE_COMMAND.model && box === WHOLE_COMMAND.box) {
      const args = [
        "compile",
        model,
        ...boxOption(box),
        "--threads",
        "1",
        "-o",
        join(scratchFolder(), "tree.npz"),
      ];
      const { seconds } = medianOf(RUNS, () => runPwl(args));
      wholeCommands.push({
        network,
        domain: `${domain}, whole command to npz`,
        ours: { ...ours, seconds },
        peer,
        theirs,
      });
    }
  }
  printTable(
    ["Network", "Domain", "Regions", "pwl", "Peer", "Its regions", "Its time", "Ratio"],
    [...[...rows, ...wholeCommands].map(cells), ...means(rows)],
  );
}

function networks(): CountedNetwork[] {
  if (!hasData) {
    console.error(`${NO_DATA}. Using the bundled network alone.`);
    return [{ model: "examples/iris.npz", box: "4:8,2:5,1:7,0:3", regions: 0, domain: "the Iris data" }];
  }
  return countedNetworks()
    .filter(({ model, regions }) => regions > (model.endsWith(".npz") ? 1000 : 10_000))
    .filter(({ model, domain }) => new RegExp(process.env.PWL_INSTANCES ?? "").test(`${model} ${domain}`))
    .map((network) => ({ ...network, model: dataPath(network.model) }));
}

/** In a new process, so the time includes reading the model and warming up the compiler. */
function timeBuild(model: string, box: string): Timing {
  const script = `
    import { compileFile } from ${JSON.stringify(pathToFileURL(resolve("dist/node.js")))};
    const started = performance.now();
    const tree = await compileFile(process.argv[1], { box: JSON.parse(process.argv[2]) ?? undefined, threads: 1 });
    const seconds = (performance.now() - started) / 1000;
    console.log(JSON.stringify({ seconds, regions: tree.numTerminals() }));`;
  return JSON.parse(
    runProcess(process.execPath, ["--input-type=module", "-e", script, model, boxJson(box)]).stdout,
  );
}

function timePeer(python: string, peer: string, model: string, box: string): Timing {
  const driver = peer === "affinitree" ? "affinitree_build.py" : "nnenum_count.py";
  return JSON.parse(lastLine(runProcess(python, [join("bench/peers", driver), model, boxJson(box)]).stdout));
}

function boxJson(box: string): string {
  return JSON.stringify(box ? parseBox(box) : null);
}

function cells({ network, domain, ours, peer, theirs }: Row): string[] {
  const own = [network, domain, formatCount(ours.regions), formatSeconds(ours.seconds), peer];
  if (!theirs) return [...own, "", "not installed", ""];
  return [
    ...own,
    formatCount(theirs.regions),
    formatSeconds(theirs.seconds),
    formatRatio(theirs.seconds / ours.seconds),
  ];
}

function means(rows: Row[]): string[][] {
  return ["affinitree", "nnenum"].flatMap((name) => {
    const ratios = rows.flatMap(({ peer, ours, theirs }) =>
      peer === name && theirs ? [theirs.seconds / ours.seconds] : [],
    );
    return ratios.length > 1
      ? [["Geometric mean", "", "", "", name, "", "", formatRatio(geometricMean(ratios))]]
      : [];
  });
}
