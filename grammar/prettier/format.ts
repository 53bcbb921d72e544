import { format } from "prettier/standalone";
import plugin from "./index.js";
import { UnformattableError } from "./syntax-error.js";

/** The text in the standard layout, with its own line ending; undefined if it has syntax errors. */
export async function formatText(text: string): Promise<string | undefined> {
  try {
    return await format(text, { parser: "pwl", plugins: [plugin], endOfLine: lineEndingOf(text) });
  } catch (error) {
    if (error instanceof UnformattableError) return undefined;
    throw error;
  }
}

function lineEndingOf(text: string): "lf" | "crlf" | "cr" {
  const first = /\r\n?|\n/.exec(text)?.[0];
  if (first === "\r\n") return "crlf";
  return first === "\r" && !text.includes("\n") ? "cr" : "lf";
}
