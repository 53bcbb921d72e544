import { PwlError } from "../../compiler/errors.js";
import { receiveError } from "../../compiler/node/posted-error.js";
import type { Snapshot } from "../workspace/checker.js";
import type { Answer, Input, Output, StartWorker, Task, WorkerLink } from "./messages.js";

/** A worker that stops when asked keeps its models and its warm code. One that takes longer is killed. */
const GRACE_MILLISECONDS = 400;

const CRASHED: Answer = {
  error: { code: "worker-stopped", message: "the worker stopped unexpectedly", isLimit: false },
};

const isCrash = (error: unknown): boolean => error instanceof PwlError && error.code === "worker-stopped";

/** Runs tasks one after another in a worker, which it starts when needed and again after a crash. */
export class Lane {
  private worker?: WorkerLink;
  private sent?: Snapshot;
  private settle?: (answer: Answer) => void;
  private queue: Promise<unknown> = Promise.resolve();

  constructor(private readonly start: StartWorker) {}

  /** Once `signal` aborts, throws its reason and never gives a result. */
  run<T extends Task>(task: T, input: Input<T>, snapshot: Snapshot, signal: AbortSignal): Promise<Output<T>> {
    const attempt = () => this.attempt(task, input, snapshot, signal);
    const retry = (error: unknown) => (isCrash(error) ? attempt() : Promise.reject(error));
    const result = this.queue.then(() => attempt().catch(retry));
    this.queue = result.catch(() => undefined);
    return result as Promise<Output<T>>;
  }

  stop(): void {
    const { worker } = this;
    this.worker = undefined;
    this.sent = undefined;
    worker?.kill();
    this.settle?.(CRASHED);
  }

  private async attempt(task: Task, input: Input<Task>, snapshot: Snapshot, signal: AbortSignal) {
    signal.throwIfAborted();
    const worker = this.worker ?? this.launch();
    let overdue: ReturnType<typeof setTimeout> | undefined;
    const cancel = (): void => {
      worker.send({ task: "cancel" });
      overdue = setTimeout(() => this.stop(), GRACE_MILLISECONDS);
    };
    signal.addEventListener("abort", cancel);
    const answer = await new Promise<Answer>((resolve) => {
      this.settle = resolve;
      worker.send({ task, input, snapshot: snapshot === this.sent ? undefined : snapshot });
      this.sent = snapshot;
    });
    signal.removeEventListener("abort", cancel);
    clearTimeout(overdue);
    signal.throwIfAborted();
    if ("error" in answer) throw receiveError(answer.error);
    return answer.output;
  }

  private launch(): WorkerLink {
    const worker: WorkerLink = this.start({
      onAnswer: (answer) => this.worker === worker && this.settle?.(answer),
      onExit: () => this.worker === worker && this.stop(),
    });
    this.worker = worker;
    return worker;
  }
}

/** For work that the user asked for, which should neither wait for other work nor hold it up. */
export async function inOwnLane<T>(start: StartWorker, work: (lane: Lane) => Promise<T>): Promise<T> {
  const lane = new Lane(start);
  try {
    return await work(lane);
  } finally {
    lane.stop();
  }
}
