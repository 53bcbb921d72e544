import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { runProcess } from "./process.js";

const ENVIRONMENT = resolve(".cache/bench-python");

/** The benchmark's own Python, with these packages from PyPI. */
export function pythonWith(...packages: string[]): string {
  const python = resolve(ENVIRONMENT, process.platform === "win32" ? "Scripts/python.exe" : "bin/python");
  if (!existsSync(python)) runProcess("python3", ["-m", "venv", ENVIRONMENT]);
  runProcess(python, ["-m", "pip", "install", "--quiet", ...packages]);
  return python;
}

/** A Python that already has nnenum: the one in `NNENUM_PYTHON`, or else the usual one. */
export function nnenumPython(): string | undefined {
  const python = process.env.NNENUM_PYTHON ?? "python3";
  if (spawnSync(python, ["-c", "import nnenum"]).status === 0) return python;
  console.error(`${python} has no nnenum, so that peer is left out. Set NNENUM_PYTHON to one that has.`);
  return undefined;
}
