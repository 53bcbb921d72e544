import type { Step } from "../../ir/program.js";

function successors(step: Step, index: number): number[] {
  if (step.op === "test") return [step.pass, step.fail];
  if (step.op === "jump") return [step.target];
  return step.op === "return" || step.op === "undefined" ? [] : [index + 1];
}

/** The steps that a search still wants to reach, and from where it could reach one. */
export class Targets {
  readonly wanted: Set<number>;
  /** For each step: 1 if it is wanted, plus the number of its successors that lead somewhere. */
  private readonly reasons: Int32Array;
  private readonly predecessors: number[][];

  constructor(steps: Step[], wanted: Iterable<number>) {
    this.wanted = new Set(wanted);
    this.reasons = new Int32Array(steps.length);
    this.predecessors = steps.map(() => []);
    for (let index = steps.length - 1; index >= 0; index--) {
      const useful = successors(steps[index], index).filter((next) => this.leadsSomewhere(next));
      this.reasons[index] = useful.length + Number(this.wanted.has(index));
      for (const next of useful) this.predecessors[next].push(index);
    }
  }

  leadsSomewhere(step: number): boolean {
    return this.reasons[step] > 0;
  }

  /** True the first time that a wanted step is reached. */
  reach(step: number): boolean {
    if (!this.wanted.delete(step)) return false;
    const pending = [step];
    for (const index of pending) {
      if (--this.reasons[index] > 0) continue;
      for (const earlier of this.predecessors[index]) pending.push(earlier);
    }
    return true;
  }
}
