import type { Diagnostic } from "../check/diagnostic.js";
import { renderDiagnostics } from "../check/render.js";
import { PwlError } from "../errors.js";

/** The source has mistakes. The message shows each in its line, as `pwl check` does. */
export class CompileError extends PwlError {
  override name = "CompileError";

  /** @internal */
  constructor(
    readonly diagnostics: Diagnostic[],
    /** @internal */
    readonly textOf?: (file: string) => string | undefined,
  ) {
    super("invalid-source", renderDiagnostics(diagnostics, { textOf }).trimEnd());
  }
}
