import type { Program } from "../ir/program.js";
import { pause } from "../pause.js";
import type { TreeStore } from "../tree/store.js";
import { sizeOfPieces, type TreeSize, treeOfPieces } from "./assemble.js";
import { type Limits, Meter } from "./budget.js";
import type { Piece } from "./harvest.js";
import { type Job, planJob } from "./job.js";
import type { Prefix } from "./walk.js";
import { Walker } from "./walker.js";

/** Other threads that share a job with this one. */
export interface Crew {
  readonly regions: number;
  readonly gaps: number;
  readonly pieces: Piece[];
  /** Hands some of the walker's work to any thread that is idle. Throws if a thread has failed. */
  share(walker: Walker): void;
  /** More work for this thread, or nothing once all threads are done. Calls `check` while it waits. */
  nextUnit(check: () => void): Promise<Prefix | undefined>;
  dismiss(): void;
}

/** What the platform adds to the core. */
export interface Machine {
  hire?: (job: Job, keepsTree: boolean) => Crew;
  /** The bytes that a tree may take. */
  memory?: number;
}

/** A thread takes about this long to start, so shorter jobs are better off alone. */
const HIRE_AFTER_MILLISECONDS = 40;
const PAUSE_EVERY_MILLISECONDS = 20;

/** The program's tree, with no infeasible path. Lets the event loop run meanwhile. */
export async function buildTree(
  program: Program,
  limits: Limits = {},
  machine: Machine = {},
): Promise<TreeStore> {
  const job = planJob(program);
  return treeOfPieces(job, await explore(job, true, limits, machine));
}

/** The size of that tree, in constant memory. */
export async function measureTree(
  program: Program,
  limits: Limits = {},
  machine: Machine = {},
): Promise<TreeSize> {
  const job = planJob(program);
  return sizeOfPieces(job, await explore(job, false, limits, machine));
}

/** `buildTree` on this thread, without a pause. */
export function buildTreeSync(program: Program, limits: Limits = {}): TreeStore {
  const job = planJob(program);
  const meter = new Meter(job, true, limits);
  const walker = new Walker(job, true);
  try {
    walker.begin([]);
    let piece = walker.slice();
    for (; !piece; piece = walker.slice()) meter.check(walker.regions, walker.gaps);
    meter.checkCounts(walker.regions, walker.gaps);
    return treeOfPieces(job, [piece]);
  } finally {
    walker.close();
  }
}

async function explore(job: Job, keepsTree: boolean, limits: Limits, machine: Machine): Promise<Piece[]> {
  const meter = new Meter(job, keepsTree, limits, machine.memory);
  const walker = new Walker(job, keepsTree);
  const pieces: Piece[] = [];
  let crew: Crew | undefined;
  let paused = 0;
  const regions = (): number => walker.regions + (crew?.regions ?? 0);
  const check = (): void => meter.check(regions(), walker.gaps + (crew?.gaps ?? 0));
  try {
    for (let unit: Prefix | undefined = []; unit; unit = await crew?.nextUnit(check)) {
      walker.begin(unit);
      let piece = walker.slice();
      for (; !piece; piece = walker.slice()) {
        check();
        if (meter.milliseconds > HIRE_AFTER_MILLISECONDS) crew ??= machine.hire?.(job, keepsTree);
        crew?.share(walker);
        if (crew || meter.milliseconds - paused > PAUSE_EVERY_MILLISECONDS) {
          await pause();
          paused = meter.milliseconds;
        }
      }
      pieces.push(piece);
    }
    meter.checkCounts(regions(), 0);
    return pieces.concat(crew?.pieces ?? []);
  } finally {
    crew?.dismiss();
    walker.close();
  }
}
