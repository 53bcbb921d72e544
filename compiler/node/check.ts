import { type SourceOptions, specOfSource } from "../api/source.js";
import type { Diagnostic } from "../check/diagnostic.js";
import { allDiagnostics } from "../check/geometric/warnings.js";
import { checkFile as specOfFile } from "../check/spec.js";
import { fileHost } from "./files.js";

/** Like `check` of the main entry, with the disk behind `load` and `import`. */
export function check(source: string, options: SourceOptions = {}): Diagnostic[] {
  return allDiagnostics(specOfSource(source, options, fileHost));
}

/** The errors and warnings in a `.pwl` file. Throws only if the file itself cannot be read. */
export function checkFile(file: string): Diagnostic[] {
  return allDiagnostics(specOfFile(file, { host: fileHost }));
}
