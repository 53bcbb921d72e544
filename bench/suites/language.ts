import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { medianOf, runProcess, runPwl, scratchFolder } from "../support/process.js";
import { formatRatio, formatSeconds, printTable } from "../support/table.js";

interface Case {
  name: string;
  text: string;
  command: "check" | "stats";
  /** It is past a limit, so `check` exits with 1. */
  refused?: boolean;
}

const times = <T>(length: number, make: (index: number) => T): T[] =>
  Array.from({ length }, (_, index) => make(index));

const chain = (first: string, length: number, next: (name: string, previous: string) => string): string =>
  [first, ...times(length, (index) => next(`a${index + 1}`, `a${index}`))].join("\n");

/** A layer of 100 by 100 weights is about 100 kB of text. */
function literalNetwork(layers: number): string {
  const row = (seed: number) =>
    `[${times(100, (index) => Math.sin(100 * seed + index).toFixed(6)).join(", ")}]`;
  const layer = (seed: number) =>
    `aff!([${times(100, (index) => row(100 * seed + index)).join(",\n")}] + ${row(seed)})`;
  return `let net = layers(100) {\n${times(layers, layer).join(",\nrelu,\n")}\n}\n`;
}

function cases(): Case[] {
  const definitions = (length: number) =>
    chain("fn a0(x) = x", length, (name, last) => `fn ${name}(x) = ${last}(x) + 1`);
  const doubling = (name: string, text: string): Case => ({
    name: `${name} that double on each line`,
    text,
    command: "check",
    refused: true,
  });
  const schemas = chain(
    "fn a0(k)(x) = k * x",
    40,
    (name, last) => `fn ${name}(k)(x) = ${last}(2 * k)(${last}(2 * k + 1)(x))`,
  );
  return [
    { name: "one line", text: "fn f(x) = relu(x)", command: "check" },
    { name: "1 MB of literal weights", text: literalNetwork(10), command: "check" },
    { name: "10 MB of literal weights", text: literalNetwork(100), command: "check" },
    { name: "a chain of 2,000 definitions", text: definitions(2000), command: "stats" },
    { name: "a chain of 20,000 definitions", text: definitions(20_000), command: "stats" },
    {
      name: "1,000 cases",
      text: `fn f(x) = cases { ${times(1000, (i) => `x <= ${i} => ${i} * x`)}, else => 0 }`,
      command: "stats",
    },
    {
      name: "10,000 points in `interp`",
      text: `let f = interp([${times(1e4, (i) => i)}], [${times(1e4, (i) => i % 2)}])`,
      command: "stats",
    },
    {
      name: "nesting 100,000 deep",
      text: `let a = ${"(".repeat(1e5)}1${")".repeat(1e5)}`,
      command: "check",
      refused: true,
    },
    doubling(
      "functions",
      chain("fn a0(x) = relu(x)", 40, (name, last) => `fn ${name}(x) = ${last}(${last}(x))`),
    ),
    doubling(
      "vectors",
      chain("let a0 = 1", 40, (name, last) => `let ${name} = concat(${last}, ${last})`),
    ),
    doubling("schemas", `${schemas}\nlet f = a40(1)`),
  ];
}

/** Whole processes on large and on hostile source, beside a Node that does nothing. */
export async function run(): Promise<void> {
  const file = join(scratchFolder(), "spec.pwl");
  const idle = medianOf(5, () => runProcess(process.execPath, ["-e", "0"])).seconds;
  const rows = cases().map(({ name, text, command, refused }) => {
    writeFileSync(file, text);
    const { seconds } = medianOf(3, () => runPwl([command, file], [refused ? 1 : 0]));
    return [
      name,
      `\`pwl ${command}\``,
      refused ? "refused" : "done",
      formatSeconds(seconds),
      formatRatio(seconds / idle),
    ];
  });
  printTable(["Source", "Command", "Outcome", "Time", "Beside `node -e 0`"], rows);
}
