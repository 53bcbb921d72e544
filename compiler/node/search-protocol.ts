import type { Cell } from "../verify/cell.js";
import type { Finding } from "../verify/goal.js";
import type { PostedError } from "./posted-error.js";

/** To a worker. It is sent cells only while it is idle. */
export interface Order {
  cells?: Cell[];
  findings?: readonly Finding[];
  /** Another thread is idle: send some cells as soon as there are any to spare. */
  share?: boolean;
}

/** From a worker. */
export interface Report {
  /** All that it has done so far. */
  regions: number;
  isIdle: boolean;
  cells: Cell[];
  findings: readonly Finding[];
  error?: PostedError;
}
