import type { TextEdit } from "vscode-languageserver";
import type { Analysis } from "../workspace/analysis.js";

/** As `pwl fmt` does. Text with syntax errors is left alone. */
export async function formatting(analysis: Analysis): Promise<TextEdit[]> {
  const { formatText } = await import("../../grammar/prettier/format.js");
  const { text } = analysis;
  const formatted = await formatText(text);
  if (formatted === undefined || formatted === text) return [];
  return [analysis.editOf({ start: 0, end: text.length, text: formatted })];
}
