import type { Hover } from "vscode-languageserver";
import type { Analysis } from "../workspace/analysis.js";
import { describeBuiltin, describeSymbol, describeValue, markdown } from "./describe.js";
import { isComment, lexemeAt } from "./lexemes.js";

export function hover(analysis: Analysis, offset: number): Hover | undefined {
  const { index, spec } = analysis;
  const occurrence = index.occurrenceAt(offset);
  if (occurrence?.symbol)
    return { range: analysis.rangeOf(occurrence), contents: describeSymbol(occurrence.symbol) };

  const expression = index.expressionAt(offset);
  const described = expression && describeValue(spec.source.excerpt(expression), expression);
  if (occurrence?.builtin) {
    // On the `load` of `load("net.onnx")`, the model matters more than the built-in.
    const call = expression?.start === occurrence.start && expression.summary ? described : undefined;
    const contents = markdown([call && `${call.value}\n\n---`, describeBuiltin(occurrence.builtin).value]);
    return { range: analysis.rangeOf(occurrence), contents };
  }
  const lexeme = lexemeAt(analysis, offset);
  if (!expression || !described || !lexeme || isComment(lexeme) || lexeme.kind === "name") return undefined;
  return { range: analysis.rangeOf(expression), contents: described };
}
