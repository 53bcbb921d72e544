// The records of `kernels/walk.ts`, where each field is documented. Fields are counted in integers.

export const STAGE_BYTES = 48;
/** A stage of zeros is run by the host. */
export const StageKind = { dense: 1, rectifiers: 2 } as const;

/** A state and a decision both start with the four fields of a cursor. */
export const DEPTH = 4;
export const SHARED_DEPTH = 5;
export const FLOOR = 6;
export const ANNOUNCED = 7;
export const IS_DONE = 8;
/** The path of decisions starts this far after the state. */
export const STATE_BYTES = 48;

export const LABEL = 4;
/** A decision's row starts this far into it. */
export const DECISION_BYTES = 32;

/** What `walk` comes back for. Anything else is a stage for the host to run. */
export const PAUSED = 0;
export const FINISHED = 1;
export const ARRIVED = 2;
/** The walk has gone back to a decision of the host's, and into the side where it holds. */
export const HOST_ANSWER = 4;
