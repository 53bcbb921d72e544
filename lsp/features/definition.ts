import { type Location, Range } from "vscode-languageserver";
import { LineMap } from "../../grammar/positions.js";
import { type Analysis, rangeIn } from "../workspace/analysis.js";
import type { Workspace } from "../workspace/workspace.js";
import { lexemeAt } from "./lexemes.js";

/** Where a name is declared, or the file that a path names. */
export function definition(workspace: Workspace, analysis: Analysis, offset: number): Location | undefined {
  const { index, spec } = analysis;
  const place = index.occurrenceAt(offset)?.symbol?.definition;
  if (place) {
    const lines = new LineMap(spec.textOf(place.file) ?? "");
    return { uri: workspace.uriOf(place.file), range: rangeIn(lines, place) };
  }
  const lexeme = lexemeAt(analysis, offset);
  if (lexeme?.kind !== "string") return undefined;
  const file = workspace.host.resolve(spec.file, lexeme.text.slice(1, -1));
  if (!spec.dependencies.includes(file)) return undefined;
  return { uri: workspace.uriOf(file), range: Range.create(0, 0, 0, 0) };
}
