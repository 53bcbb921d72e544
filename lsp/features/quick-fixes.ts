import { type CodeAction, CodeActionKind, type Range } from "vscode-languageserver";
import type { Analysis } from "../workspace/analysis.js";
import { ownDiagnostics, toProtocol } from "./diagnostics.js";

/** The fixes for the diagnostics that touch `range`. */
export function quickFixes(analysis: Analysis, range: Range): CodeAction[] {
  const [from, to] = [analysis.offsetAt(range.start), analysis.offsetAt(range.end)];
  return ownDiagnostics(analysis).flatMap(({ diagnostic, fix }) => {
    const shown = toProtocol(diagnostic);
    if (!fix || analysis.offsetAt(shown.range.start) > to || analysis.offsetAt(shown.range.end) < from)
      return [];
    return {
      title: fix.title,
      kind: CodeActionKind.QuickFix,
      diagnostics: [shown],
      isPreferred: true,
      edit: { changes: { [analysis.uri]: fix.edits.map((edit) => analysis.editOf(edit)) } },
    };
  });
}
