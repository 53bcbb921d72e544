import { resolve } from "node:path";
import { CheckCache } from "../../check/cache.js";
import { count } from "../../check/describe.js";
import { allDiagnostics } from "../../check/geometric/warnings.js";
import { renderDiagnostics } from "../../check/render.js";
import { checkFile, type Diagnostic, type Spec } from "../../check/spec.js";
import { PwlError } from "../../errors.js";
import { EXIT } from "../exit.js";
import { commandHost } from "../input.js";
import { printError, writeOutput } from "../output.js";
import { wantsColor } from "../streams.js";

export interface CheckCommandOptions {
  json?: boolean;
}

export async function check(files: string[], options: CheckCommandOptions): Promise<void> {
  const cache = new CheckCache();
  const seen = new Set<string>();
  const diagnostics: Diagnostic[] = [];
  let unreadable = 0;
  for (const file of files) {
    const spec = checkReadable(file, cache);
    if (!spec) unreadable++;
    // A file that several others import is reported once.
    const found = spec ? allDiagnostics(spec).filter((diagnostic) => !seen.has(keyOf(diagnostic))) : [];
    for (const diagnostic of found) {
      seen.add(keyOf(diagnostic));
      diagnostics.push(diagnostic);
    }
    if (options.json) continue;
    await writeOutput([renderDiagnostics(found, { textOf: spec?.textOf, color: wantsColor("stdout") })]);
  }
  const errors = diagnostics.filter(({ severity }) => severity === "error").length;
  process.exitCode = unreadable > 0 ? EXIT.couldNotRun : errors > 0 ? EXIT.answerIsNo : EXIT.done;
  if (options.json) await writeOutput([`${JSON.stringify(diagnostics, undefined, 2)}\n`]);
  else if (unreadable < files.length) {
    process.stderr.write(`${summary(errors, diagnostics.length - errors, files.length - unreadable)}\n`);
  }
}

/** A file that cannot be read does not stop the others from being checked. */
function checkReadable(file: string, cache: CheckCache): Spec | undefined {
  try {
    return checkFile(file, { host: commandHost, cache });
  } catch (error) {
    if (!(error instanceof PwlError)) throw error;
    printError(error);
    return undefined;
  }
}

const keyOf = ({ file, line, column, message }: Diagnostic): string =>
  [resolve(file), line, column, message].join("\n");

function summary(errors: number, warnings: number, files: number): string {
  const found = [errors > 0 && count(errors, "error"), warnings > 0 && count(warnings, "warning")].filter(
    Boolean,
  );
  return `${found.join(" and ") || "No problems"} in ${count(files, "file")}.`;
}
