import { parentPort, workerData } from "node:worker_threads";
import type { Prefix } from "../lower/walk.js";
import { Walker } from "../lower/walker.js";
import { type CrewMessage, type CrewSetup, donateIfWanted, GAPS, REGIONS } from "./crew-protocol.js";
import { postError } from "./posted-error.js";

const { job, keepsTree, counters } = workerData as CrewSetup;
let walker: Walker | undefined;

function send(message: CrewMessage, transfer: ArrayBuffer[] = []): void {
  parentPort?.postMessage(message, transfer);
}

function walkUnit(unit: Prefix): void {
  walker ??= new Walker(job, keepsTree);
  walker.begin(unit);
  for (;;) {
    const { regions, gaps } = walker;
    const piece = walker.slice();
    Atomics.add(counters, REGIONS, BigInt(walker.regions - regions));
    Atomics.add(counters, GAPS, BigInt(walker.gaps - gaps));
    if (piece) {
      const arrays = piece.record ? [piece.record.shape, ...piece.record.pages] : [];
      send(
        { type: "idle", piece },
        arrays.map((array) => array.buffer),
      );
      return;
    }
    const prefix = donateIfWanted(walker, counters);
    if (prefix) send({ type: "donation", prefix });
  }
}

parentPort?.on("message", (unit: Prefix) => {
  try {
    walkUnit(unit);
  } catch (error) {
    send({ type: "failure", error: postError(error) });
  }
});
send({ type: "idle" });
