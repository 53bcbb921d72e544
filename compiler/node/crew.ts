import type { Worker } from "node:worker_threads";
import type { Piece } from "../lower/harvest.js";
import type { Job } from "../lower/job.js";
import type { Crew } from "../lower/lower.js";
import type { Prefix } from "../lower/walk.js";
import type { Walker } from "../lower/walker.js";
import {
  COUNTERS,
  type CrewMessage,
  type CrewSetup,
  donateIfWanted,
  GAPS,
  REGIONS,
  WANTED,
} from "./crew-protocol.js";
import { receiveError } from "./posted-error.js";
import { startThread } from "./start-thread.js";

const CHECK_EVERY_MILLISECONDS = 10;

/** Worker threads. Whenever one is idle, a busy one gives up its largest waiting subtree. */
export class ThreadCrew implements Crew {
  readonly pieces: Piece[] = [];
  private readonly counters = new BigInt64Array(new SharedArrayBuffer(8 * COUNTERS));
  private readonly workers: Worker[];
  private readonly idle: Worker[] = [];
  private readonly units: Prefix[] = [];
  private busy = 0;
  private failure: Error | undefined;
  private wake: () => void = () => {};

  constructor(job: Job, keepsTree: boolean, size: number) {
    const workerData: CrewSetup = { job, keepsTree, counters: this.counters };
    this.workers = Array.from({ length: size }, () => {
      const worker = startThread("crew", workerData);
      worker.on("message", (message: CrewMessage) => this.receive(worker, message));
      worker.on("error", (error: Error) => {
        this.failure = error;
      });
      return worker;
    });
  }

  get regions(): number {
    return Number(Atomics.load(this.counters, REGIONS));
  }

  get gaps(): number {
    return Number(Atomics.load(this.counters, GAPS));
  }

  share(walker: Walker): void {
    if (this.failure) throw this.failure;
    const prefix = donateIfWanted(walker, this.counters);
    if (prefix) this.units.push(prefix);
    this.dispatch();
  }

  async nextUnit(check: () => void): Promise<Prefix | undefined> {
    Atomics.add(this.counters, WANTED, 1n);
    while (!this.failure && this.units.length === 0 && this.busy > 0) {
      check();
      let timer: NodeJS.Timeout | undefined;
      await new Promise<void>((resolve) => {
        this.wake = resolve;
        timer = setTimeout(resolve, CHECK_EVERY_MILLISECONDS);
      });
      clearTimeout(timer);
    }
    if (this.failure) throw this.failure;
    return this.units.pop();
  }

  dismiss(): void {
    for (const worker of this.workers) void worker.terminate();
  }

  private receive(worker: Worker, message: CrewMessage): void {
    if (message.type === "failure") this.failure = receiveError(message.error);
    else if (message.type === "donation") this.units.push(message.prefix);
    else {
      if (message.piece) {
        this.pieces.push(message.piece);
        this.busy--;
      }
      this.idle.push(worker);
      Atomics.add(this.counters, WANTED, 1n);
    }
    this.dispatch();
    this.wake();
  }

  private dispatch(): void {
    while (this.idle.length > 0 && this.units.length > 0) {
      this.idle.pop()?.postMessage(this.units.pop());
      this.busy++;
    }
  }
}
