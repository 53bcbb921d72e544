import type { Address } from "../geometry/kernel-types.js";
import { BOTH, HOLDS, Region } from "../geometry/region.js";
import { Workspace } from "../geometry/workspace.js";
import type { Program } from "../ir/program.js";
import { Ask, type Cursor, goTo, type Operation } from "./operation.js";
import { operationsOf } from "./operations/index.js";
import { SlotRows } from "./slot-rows.js";

/** Hears of each region as the walk reaches it, and may read the walk meanwhile. */
export interface RegionVisitor {
  terminal(walk: RegionWalk): void;
  /** A region where the function is undefined. */
  gap?(walk: RegionWalk): void;
  /** Called as a region arrives at a step. Returning false skips the rest of that region. */
  enter?(step: number, walk: RegionWalk): boolean;
}

/** The labels from the root to a subtree. With its program, this is a unit of work as plain data. */
export type Prefix = readonly number[];

/** A decision whose second side is still to be walked. */
interface Fork extends Cursor {
  depth: number;
}

/**
 * The one walk over a program's linear regions: depth first, label 0 before label 1, and never down an
 * empty side. What it finds at a node depends only on the path to it, so subtrees can be walked
 * anywhere, in any order, with the same result to the last bit.
 */
export class RegionWalk {
  /** The present region. A visitor may ask it questions, and cut it between `push` and `pop`. */
  readonly region: Region;
  /** The number of decisions on the present path, and the label taken at each. */
  depth = 0;
  readonly labels: number[] = [];
  /** How many of those decisions were also on the path to the last terminal. */
  sharedDepth = 0;

  private readonly workspace: Workspace;
  private readonly slots: SlotRows;
  private readonly operations: Operation[];
  private readonly cursor: Cursor = { step: 0, index: 0, first: 0, last: 0 };
  private readonly forks: Fork[] = [];
  private forkCount = 0;
  /** Forks below this have been given away. */
  private firstFork = 0;
  private pathRows = new Float64Array(0);
  private outputs: Address = 0;
  private prefix: Prefix = [];
  private arriving = true;
  private finished = false;

  /** Call `close` when done. */
  constructor(
    readonly program: Program,
    private visitor: RegionVisitor,
  ) {
    this.workspace = new Workspace(program.inDim);
    this.region = new Region(this.workspace);
    this.slots = new SlotRows(this.workspace, program);
    this.operations = operationsOf(program, this.slots);
  }

  close(): void {
    this.workspace.close();
  }

  /** Starts again, on the subtree at `prefix`. */
  restart(prefix: Prefix, visitor: RegionVisitor = this.visitor): void {
    this.workspace.reserve(0);
    goTo(this.cursor, 0);
    this.prefix = prefix;
    this.visitor = visitor;
    this.depth = this.sharedDepth = this.forkCount = this.firstFork = 0;
    this.arriving = true;
    this.finished = false;
  }

  /** Makes at most `moves` moves, each one step or one decision. Returns true once the walk is over. */
  run(moves = Infinity): boolean {
    const { cursor, operations } = this;
    for (let move = 0; move < moves && !this.finished; move++) {
      const step = cursor.step;
      if (this.arriving && this.visitor.enter?.(step, this) === false) {
        this.backtrack();
        continue;
      }
      const operation = operations[step];
      const ask = operation.advance(cursor);
      if (ask === Ask.terminal || ask === Ask.undefined) {
        this.report(ask, operation);
        this.backtrack();
        continue;
      }
      if (ask !== Ask.nothing) this.decide(operation, ask);
      this.arriving = cursor.step !== step;
    }
    return this.finished;
  }

  /** Gives up the largest subtree that is still waiting, for another walk to take. */
  donate(): Prefix | undefined {
    if (this.firstFork >= this.forkCount) return undefined;
    return [...this.labels.slice(0, this.forks[this.firstFork++].depth), 1];
  }

  /** Copies the decisions from depth `first` on, each as `[a…, c]` for `a·x <= c`. */
  copyDecisions(first: number, target: Float64Array, at: number): void {
    const width = this.program.inDim + 1;
    target.set(this.pathRows.subarray(first * width, this.depth * width), at);
  }

  /** At a terminal: copies its outputs, each as `[a…, c]` for `a·x + c`. */
  copyOutputs(target: Float64Array, at: number): void {
    target.set(this.slots.read(this.outputs, this.program.outDim, 1), at);
  }

  /** A slot that this path has written, as `[a…, c]` for `a·x + c`. */
  rowOfSlot(slot: number): Float64Array {
    return this.slots.read(this.slots.address(slot), 1, 1).slice();
  }

  private report(ask: Ask, exit: Operation): void {
    if (ask === Ask.undefined) {
      this.visitor.gap?.(this);
      return;
    }
    this.outputs = exit.row;
    this.visitor.terminal(this);
    this.sharedDepth = this.depth;
  }

  private decide(operation: Operation, ask: Ask): void {
    const { kernels } = this.workspace;
    const { row } = operation;
    const noise = kernels.noiseOf(row, operation.noise);
    const sides = ask === Ask.split ? BOTH : kernels.sides(row, noise, ask === Ask.jump);
    let holds = sides === HOLDS;
    if (sides === BOTH) {
      if (this.depth < this.prefix.length) {
        holds = this.prefix[this.depth] === 1;
        kernels.restrict(row, noise, holds);
      } else {
        this.saveFork();
        kernels.fork(row, noise);
      }
      this.extendPath(row, holds ? 1 : 0);
    }
    operation.answer(this.cursor, holds);
  }

  private saveFork(): void {
    if (this.forkCount === this.forks.length)
      this.forks.push({ step: 0, index: 0, first: 0, last: 0, depth: 0 });
    const fork = this.forks[this.forkCount++];
    copyCursor(this.cursor, fork);
    fork.depth = this.depth;
  }

  private backtrack(): void {
    if (this.forkCount === this.firstFork) {
      this.finished = true;
      return;
    }
    const fork = this.forks[--this.forkCount];
    copyCursor(fork, this.cursor);
    this.labels[fork.depth] = 1;
    this.depth = fork.depth + 1;
    this.sharedDepth = Math.min(this.sharedDepth, this.depth);
    this.workspace.kernels.resume();
    this.operations[fork.step].answer(this.cursor, true);
    this.arriving = this.cursor.step !== fork.step;
  }

  private extendPath(row: Address, label: number): void {
    const width = this.program.inDim + 1;
    if ((this.depth + 1) * width > this.pathRows.length) {
      const longer = new Float64Array(2 * (this.depth + 16) * width);
      longer.set(this.pathRows);
      this.pathRows = longer;
    }
    this.pathRows.set(this.slots.read(row, 1, -1), this.depth * width);
    this.labels[this.depth++] = label;
  }
}

function copyCursor(from: Cursor, to: Cursor): void {
  to.step = from.step;
  to.index = from.index;
  to.first = from.first;
  to.last = from.last;
}
