import { type InlayHint, InlayHintKind, type Range } from "vscode-languageserver";
import { formatCount } from "../../compiler/counts.js";
import type { Analysis } from "../workspace/analysis.js";

/** The width after each layer and each stage of a pipeline. */
export function inlayHints(analysis: Analysis, range: Range): InlayHint[] {
  const [from, to] = [analysis.offsetAt(range.start), analysis.offsetAt(range.end)];
  // A stage that is itself a pipeline ends where its own last stage does.
  const widths = new Map(analysis.index.widths.map(({ end, width }) => [end, width]));
  return [...widths]
    .filter(([end]) => from <= end && end <= to)
    .sort(([a], [b]) => a - b)
    .map(([end, width]) => ({
      position: analysis.positionAt(end),
      label: `→ ${width}`,
      kind: InlayHintKind.Type,
      tooltip: `This stage gives ${formatCount(width, "value")}`,
      paddingLeft: true,
    }));
}
