export { AffTree } from "./api/afftree.js";
export { type CompileOptions, compile } from "./api/compile.js";
export { CompileError } from "./api/compile-error.js";
export { type PlotOptions, plot } from "./api/plot.js";
export type { Diagnostic } from "./check/diagnostic.js";
export { LimitError, PwlError } from "./errors.js";
export type { Limits, Progress } from "./lower/budget.js";
