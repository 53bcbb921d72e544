import { geometricWarnings } from "../../compiler/check/geometric/warnings.js";
import { postError } from "../../compiler/node/posted-error.js";
import type { Answer, Input, Order, Output, Task } from "../background/messages.js";
import { nodeDisk } from "../node-disk.js";
import { Checker } from "../workspace/checker.js";
import { count } from "./count.js";
import { Desk } from "./desk.js";
import { draw } from "./draw.js";
import { writeTree } from "./export.js";
import { prove } from "./prove.js";
import { region } from "./region.js";
import { treePart } from "./tree.js";

type Handler<T extends Task> = (desk: Desk, input: Input<T>, signal: AbortSignal) => Promise<Output<T>>;

const HANDLERS: { [T in Task]: Handler<T> } = {
  warn: async ({ spec }) =>
    geometricWarnings(spec).map((diagnostic) => ({ diagnostic, fix: spec.index?.fixes.get(diagnostic) })),
  count,
  prove,
  draw,
  tree: treePart,
  region,
  export: writeTree,
};

const checker = new Checker(nodeDisk);
let desk: Desk;
let running: AbortController | undefined;

async function carryOut<T extends Task>(task: T, input: Input<T>): Promise<Answer> {
  running = new AbortController();
  try {
    return { output: await HANDLERS[task](desk, input, running.signal) };
  } catch (error) {
    return { error: postError(error) };
  }
}

process.on("message", async (order: Order) => {
  if (order.task === "cancel") return running?.abort();
  if (order.snapshot) desk = new Desk(checker, order.snapshot);
  const answer = await carryOut(order.task, order.input);
  if (process.connected) process.send?.(answer);
});
process.on("disconnect", () => process.exit());
