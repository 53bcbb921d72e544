import { type MessagePort, parentPort, receiveMessageOnPort, workerData } from "node:worker_threads";
import { Searcher } from "../verify/searcher.js";
import type { Task } from "../verify/task.js";
import { postError } from "./posted-error.js";
import type { Order, Report } from "./search-protocol.js";

const SLICES_BETWEEN_REPORTS = 16;

const port = parentPort as MessagePort;
const searcher = new Searcher(workerData as Task);
let isAskedToShare = false;

function report(more: Partial<Report> = {}): void {
  const { regions, isIdle, goal } = searcher;
  port.postMessage({ regions, isIdle, cells: [], findings: goal.findings, ...more } satisfies Report);
}

function obey({ cells = [], findings = [], share }: Order): void {
  for (const finding of findings) searcher.goal.accept(finding);
  searcher.add(cells);
  if (share) isAskedToShare = true;
}

function work(): void {
  for (let slices = 1; !searcher.isIdle; slices++) {
    const { findings } = searcher.goal;
    searcher.slice();
    const isNews = findings !== searcher.goal.findings;
    for (let order = receiveMessageOnPort(port); order; order = receiveMessageOnPort(port))
      obey(order.message);
    const cells = isAskedToShare ? searcher.spare() : [];
    if (cells.length > 0) isAskedToShare = false;
    if (isNews || cells.length > 0 || slices % SLICES_BETWEEN_REPORTS === 0) report({ cells, isIdle: false });
  }
  isAskedToShare = false;
  report();
}

port.on("message", (order: Order) => {
  try {
    obey(order);
    if (order.cells) work();
  } catch (error) {
    report({ isIdle: false, error: postError(error) });
  }
});
report();
