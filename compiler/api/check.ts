import type { Diagnostic } from "../check/diagnostic.js";
import { allDiagnostics } from "../check/geometric/warnings.js";
import { type SourceOptions, specOfSource } from "./source.js";

/** The errors and warnings in `.pwl` source, as `pwl check` finds them. */
export function check(source: string, options: SourceOptions = {}): Diagnostic[] {
  return allDiagnostics(specOfSource(source, options));
}
