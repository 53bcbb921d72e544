import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";

export const PWL: string = resolve("dist/pwl.cjs");

const ONE_THREAD = { OPENBLAS_NUM_THREADS: "1", OMP_NUM_THREADS: "1", RAYON_NUM_THREADS: "1" };

export interface Run {
  /** Wall-clock time of the whole process. */
  seconds: number;
  stdout: string;
  stderr: string;
}

/** Runs a program with its numerical libraries held to one thread. Throws unless it exits with one of `codes`. */
export function runProcess(command: string, args: string[], codes = [0]): Run {
  const started = performance.now();
  const { status, stdout, stderr, error } = spawnSync(command, args, {
    encoding: "utf8",
    env: { ...process.env, ...ONE_THREAD },
    maxBuffer: 1 << 28,
  });
  const seconds = (performance.now() - started) / 1000;
  if (status === null || !codes.includes(status)) {
    throw new Error(`${command} ${args.join(" ")} failed: ${error?.message ?? stderr.slice(-2000)}`);
  }
  return { seconds, stdout, stderr };
}

export function runPwl(args: string[], codes = [0]): Run {
  return runProcess(process.execPath, [PWL, ...args], codes);
}

const REPORT_PEAK =
  'data:text/javascript,process.on("exit",()=>console.error(process.resourceUsage().maxRSS))';

/** Runs Node, and finds its peak resident memory too. */
export function runNodeWithPeak(args: string[]): Run & { megabytes: number } {
  const run = runProcess(process.execPath, ["--import", REPORT_PEAK, ...args]);
  return { ...run, megabytes: (Number(lastLine(run.stderr)) * 1024) / 1e6 };
}

export function lastLine(text: string): string {
  return text.trimEnd().split("\n").at(-1) ?? "";
}

/** The run with the median time. */
export function medianOf<T extends { seconds: number }>(count: number, measure: () => T): T {
  return Array.from({ length: count }, measure).sort((a, b) => a.seconds - b.seconds)[count >> 1];
}

/** A folder that is removed when the benchmark ends. */
export function scratchFolder(): string {
  const folder = mkdtempSync(join(tmpdir(), "pwl-bench-"));
  process.once("exit", () => rmSync(folder, { recursive: true, force: true }));
  return folder;
}
