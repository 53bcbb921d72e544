import { dataPath, hasData, LARGE_JOB, NO_DATA } from "../support/data.js";
import { freshFile, median, PWL, type Run, runProcess, runPwl, scratchFolder } from "../support/process.js";
import { formatRatio, formatSeconds, printTable } from "../support/table.js";

const ROUNDS = 7;

const JOBS = {
  "ACAS Xu 4_6, property 2": [LARGE_JOB.model, LARGE_JOB.box],
  "mnist_20-4x10.npz, -0.4:0.4": [dataPath("affinitree", "mnist_20-4x10.npz"), "--box=-0.4:0.4"],
};

/** Two threads against one, as whole processes, beside what two cores give to work that shares nothing. */
export async function run(): Promise<void> {
  if (!hasData) return console.error(NO_DATA);
  const folder = scratchFolder();
  const rows = Object.entries(JOBS).flatMap(([name, job]) =>
    [undefined, "npz", "json"].map((format) => {
      const command = (threads: number, file = "tree"): string[] => [
        ...(format ? ["compile", "-o", freshFile(folder, `${file}.${format}`)] : ["stats"]),
        ...job,
        `--threads=${threads}`,
      ];
      // The machine's speed drifts, so each ratio is of two runs that are next to each other.
      const rounds = Array.from({ length: ROUNDS }, () => ({
        two: runPwl(command(2)),
        one: runPwl(command(1)),
        pair: runBoth(command(1), command(1, "other")),
      }));
      return [
        name,
        format ? `compile to ${format}` : "stats",
        formatSeconds(median(rounds.map(({ one }) => one)).seconds),
        formatSeconds(median(rounds.map(({ two }) => two)).seconds),
        medianAndRange(rounds.map(({ one, two }) => one.seconds / two.seconds)),
        medianAndRange(rounds.map(({ one, pair }) => (2 * one.seconds) / pair.seconds)),
      ];
    }),
  );
  printTable(["Job", "Work", "One thread", "Two threads", "Ratio", "Two processes"], rows);
}

function runBoth(first: string[], second: string[]): Run {
  const quoted = (word: string): string => `'${word.replaceAll("'", "'\\''")}'`;
  const line = (args: string[]): string => [process.execPath, PWL, ...args].map(quoted).join(" ");
  return runProcess("sh", ["-c", `${line(first)} & ${line(second)} && wait $!`]);
}

function medianAndRange(ratios: number[]): string {
  const sorted = ratios.toSorted((a, b) => a - b).map(formatRatio);
  return `${sorted[sorted.length >> 1]} (${sorted[0]} to ${sorted.at(-1)})`;
}
