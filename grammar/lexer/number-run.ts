import type { NumberLiteral } from "../ast.js";
import { matchNumber, matchSpace, numberValue } from "./patterns.js";

export interface NumberRun {
  numbers: NumberLiteral[];
  end: number;
}

/**
 * Reads the whole inside of a vector if it is at least `fewest` plain numbers. Weights are nearly all of a
 * large file, and this spares them a token each and a trip through the parser's rules.
 */
export function readNumberRun(text: string, offset: number, fewest: number): NumberRun | undefined {
  const numbers: NumberLiteral[] = [];
  let start = offset;
  while (text[start] !== "]") {
    const negative = text[start] === "-" || text[start] === "−";
    const digits = negative ? start + 1 : start;
    const end = matchNumber(text, digits);
    const size = end < 0 ? NaN : numberValue(text.slice(digits, end));
    if (!Number.isFinite(size)) return undefined;
    numbers.push({ kind: "number", value: negative ? -size : size, start, end });
    start = skipSpace(text, end);
    if (text[start] === ",") start = skipSpace(text, start + 1);
    else if (text[start] !== "]") return undefined;
  }
  return numbers.length < fewest ? undefined : { numbers, end: start };
}

function skipSpace(text: string, offset: number): number {
  let end = offset;
  while (text[end] === " ") end++;
  const code = text.charCodeAt(end);
  return code > 0x20 && code < 0x7f ? end : Math.max(end, matchSpace(text, end));
}
