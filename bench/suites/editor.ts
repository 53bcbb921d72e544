import { setTimeout as sleep } from "node:timers/promises";
import type { CodeLens, Hover } from "vscode-languageserver";
import { dataPath, hasData, NO_DATA } from "../support/data.js";
import { LspClient } from "../support/lsp-client.js";
import { formatRatio, formatSeconds, printTable } from "../support/table.js";

const FILE = "bench.pwl";
const LINES = 500;
const SAMPLES = 60;
const TARGET_SECONDS = 0.05;
/** About as fast as people type, and long enough for the worker to start after each key. */
const KEY_MILLISECONDS = 200;
/** So high that counting the regions of the whole network never ends. */
const NO_BUDGET = { maxRegions: 1e15, timeout: 1e6 };

/** How soon the language server answers, as an editor sees it over standard input and output. */
export async function run(): Promise<void> {
  if (!hasData) return console.log(`editor: ${NO_DATA}\n`);
  const editor = new LspClient(dataPath("acasxu"));
  try {
    await editor.initialize({ codeLens: false, verifyOnType: false });
    const opening = await timed(() => {
      editor.open(FILE, spec());
      return editor.diagnostics(FILE, (found) => found.length === 0);
    });
    const idleHovers = await hovers(editor);
    editor.connection.sendNotification("workspace/didChangeConfiguration", { settings: { pwl: NO_BUDGET } });
    const edits = await editsToDiagnostics(editor);
    await untilOnlyNetworksAreLeft(editor);
    const busyHovers = await hovers(editor);
    if (!(await titles(editor))[0].startsWith("counting"))
      throw new Error("the huge compile was not running");
    printTable(
      [
        `Editor, ${LINES} lines that load ACAS Xu`,
        "Median",
        "95th percentile",
        "Slowest",
        "Median against 50 ms",
      ],
      [
        ["Opening to diagnostics, once", formatSeconds(opening), "", "", ""],
        rowOf("Edit to diagnostics", edits),
        rowOf("Hover, idle", idleHovers),
        rowOf("Hover during a huge compile", busyHovers),
      ],
    );
  } finally {
    await editor.stop();
  }
}

function spec(): string {
  const lines = ['let net = load("ACASXU_run2a_1_1_batch_2000.onnx")', "let gain = 0.5"];
  for (let part = 0; lines.length < LINES - 2; part++) {
    lines.push(
      `/// Stage ${part} of the controller.`,
      `let area${part} = box([-1, -1], [1, ${part + 1}])`,
      `fn rule${part}(x, y) = cases {`,
      `  x + y <= ${part} => [gain * x, y],`,
      "  x - y > 1 => [clamp(x, -2, 2), abs(y)],",
      "  else => [max(x, y), 0],",
      "}",
      `let stage${part} = layers(2) {`,
      `  aff!([[1, 0.5], [-0.25, 1], [2, ${part}]] + [0.1, 0.2, 0.3]),`,
      "  relu,",
      "  aff!([[1, -1, 0.5], [0, 1, 1]] + [0, 0]),",
      `} >> rule${part}`,
      `assert "stage ${part}" forall p in area${part}: stage${part}(p)[1] >= 0`,
    );
  }
  lines.push("fn shift(s[5]) = s + gain", "let advice = shift >> net >> argmin");
  return lines.join("\n");
}

async function timed(work: () => Promise<unknown>): Promise<number> {
  const started = performance.now();
  await work();
  return (performance.now() - started) / 1000;
}

async function sample(measure: (turn: number) => Promise<unknown>, pause: number): Promise<number[]> {
  const seconds: number[] = [];
  for (let turn = 0; turn < SAMPLES; turn++) {
    await sleep(pause);
    seconds.push(await timed(() => measure(turn)));
  }
  return seconds;
}

/** Misspells a name and mends it in turn, so each answer must differ from the last. */
function editsToDiagnostics(editor: LspClient): Promise<number[]> {
  const spellings = ["s + gain", "s + gian"];
  return sample((turn) => {
    editor.edit(FILE, spellings[turn % 2], spellings[1 - (turn % 2)]);
    return editor.diagnostics(
      FILE,
      (found) => found.some(({ code }) => code === "unknown-name") === (turn % 2 === 0),
    );
  }, KEY_MILLISECONDS);
}

function hovers(editor: LspClient): Promise<number[]> {
  return sample(async () => {
    const { contents } = await editor.ask<Hover>("hover", FILE, ">> n|et");
    if (!JSON.stringify(contents).includes("R⁵ → R⁵")) throw new Error("the hover is wrong");
  }, KEY_MILLISECONDS / 10);
}

async function titles(editor: LspClient): Promise<string[]> {
  return (await editor.ask<CodeLens[]>("codeLens", FILE)).map(({ command }) => command?.title ?? "");
}

/** `net` and `advice` have too many regions ever to be counted. */
async function untilOnlyNetworksAreLeft(editor: LspClient): Promise<void> {
  while ((await titles(editor)).filter((title) => title.includes("…")).length > 2)
    await sleep(KEY_MILLISECONDS);
}

function rowOf(label: string, seconds: number[]): string[] {
  const sorted = seconds.toSorted((a, b) => a - b);
  const [median, high, most] = [0.5, 0.95, 1].map((share) => sorted[Math.ceil(share * sorted.length) - 1]);
  return [label, ...[median, high, most].map(formatSeconds), formatRatio(median / TARGET_SECONDS)];
}
