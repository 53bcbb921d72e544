import { Counter, type Piece, Recorder } from "./harvest.js";
import { idleInputs } from "./idle-inputs.js";
import type { Job } from "./job.js";
import { type Prefix, RegionWalk } from "./walk.js";

/** Short enough that limits, progress and idle threads never wait long. */
const SLICE_MILLISECONDS = 1;

/** One thread's work on a job: one unit at a time, in short slices. */
export class Walker {
  private readonly walk: RegionWalk;
  private readonly idle: number[];
  private harvest = new Counter();
  private regionsBefore = 0;
  private gapsBefore = 0;
  private moves = 4;

  constructor(
    private readonly job: Job,
    private readonly keepsTree: boolean,
  ) {
    this.idle = idleInputs(job.program);
    this.walk = new RegionWalk(job.program, this.harvest);
  }

  /** Over all its units. */
  get regions(): number {
    return this.regionsBefore + this.harvest.piece.regions;
  }

  get gaps(): number {
    return this.gapsBefore + this.harvest.gaps;
  }

  begin(prefix: Prefix): void {
    this.regionsBefore = this.regions;
    this.gapsBefore = this.gaps;
    this.harvest = this.keepsTree ? new Recorder(this.job) : new Counter();
    this.walk.restart(prefix, this.harvest);
    for (const input of this.idle) {
      const row = new Float64Array(this.job.program.inDim + 1);
      for (const sign of [-1, 1]) this.walk.region.restrict(row.fill(sign, input, input + 1), true);
    }
  }

  /** Returns the unit's piece once it is finished. */
  slice(): Piece | undefined {
    const started = performance.now();
    if (this.walk.run(this.moves)) return this.harvest.finish();
    const quick = performance.now() - started < SLICE_MILLISECONDS;
    this.moves = quick ? 2 * this.moves : Math.ceil(this.moves / 2);
    return undefined;
  }

  donate(): Prefix | undefined {
    return this.walk.donate();
  }

  close(): void {
    this.walk.close();
  }
}
