import { LineMap } from "../../grammar/positions.js";
import type { Diagnostic, Location } from "./diagnostic.js";

export interface RenderOptions {
  /** The text of a file, such as `spec.textOf`. Without it, only the place is named. */
  textOf?: (file: string) => string | undefined;
  color?: boolean;
}

const STYLES = { error: "1;31", warning: "1;33", note: "1;36", frame: "1;34", strong: "1" };

type Paint = (style: keyof typeof STYLES, text: string) => string;

/** How much of a long line is shown, and how much of that comes before the mark. */
const LINE_WIDTH = 100;
const LEAD_IN = 30;

/** Each diagnostic with its source line, a mark under the span and its hint, followed by a blank line. */
export function renderDiagnostics(diagnostics: readonly Diagnostic[], options: RenderOptions = {}): string {
  const paint: Paint = (style, text) => (options.color ? `\x1b[${STYLES[style]}m${text}\x1b[0m` : text);
  const maps = new Map<string, LineMap | undefined>();
  const lineOf = ({ file, line }: Location): string | undefined => {
    const text = maps.has(file) ? undefined : options.textOf?.(file);
    if (!maps.has(file)) maps.set(file, text === undefined ? undefined : new LineMap(text));
    return maps.get(file)?.lineText(line);
  };
  return diagnostics.map((diagnostic) => `${render(diagnostic, lineOf, paint).join("\n")}\n\n`).join("");
}

export function renderDiagnostic(diagnostic: Diagnostic, options?: RenderOptions): string {
  return renderDiagnostics([diagnostic], options).trimEnd();
}

function render(
  diagnostic: Diagnostic,
  lineOf: (place: Location) => string | undefined,
  paint: Paint,
): string[] {
  const { severity, code, message, hint, related = [] } = diagnostic;
  const gutter = Math.max(...[diagnostic, ...related].map(({ line }) => String(line).length));
  const margin = (text: string, label = "") => paint("frame", `${label.padStart(gutter)} ${text}`);
  const lines = [`${paint(severity, `${severity}[${code}]`)}${paint("strong", `: ${printable(message)}`)}`];
  let previous: { file: string; sourceLine: string } | undefined;
  for (const place of [diagnostic, ...related]) {
    const primary = place === diagnostic;
    const text = lineOf(place);
    const label = primary ? "" : ` ${printable(place.message)}`;
    const address = `${printable(place.file)}:${place.line}:${place.column}`;
    if (text === undefined || place.file !== previous?.file) {
      lines.push(
        `${" ".repeat(gutter)}${paint("frame", primary ? "-->" : ":::")} ${address}${text === undefined ? label : ""}`,
      );
    }
    if (text === undefined) continue;
    const { shown, indent, width } = excerpt(text, place);
    const sourceLine = `${margin("|", String(place.line))} ${shown}`.trimEnd();
    if (place.file !== previous?.file || sourceLine !== previous.sourceLine)
      lines.push(margin("|"), sourceLine);
    previous = { file: place.file, sourceLine };
    const mark = paint(primary ? severity : "note", (primary ? "^" : "-").repeat(width) + label);
    lines.push(`${margin("|")} ${" ".repeat(indent)}${mark}`);
  }
  if (hint) lines.push(`${margin("=")} ${paint("strong", "hint")}: ${printable(hint)}`);
  return lines;
}

/** The part of a line around a span, and the columns that the span takes on a terminal. */
function excerpt(text: string, place: Location): { shown: string; indent: number; width: number } {
  const start = Math.min(place.column - 1, text.length);
  const end = place.endLine === place.line ? place.endColumn - 1 : text.length;
  const from = end <= LINE_WIDTH ? 0 : Math.max(0, start - LEAD_IN);
  const to = Math.min(text.length, from + LINE_WIDTH);
  const before = (from > 0 ? "…" : "") + printable(text.slice(from, start));
  const inside = printable(text.slice(start, Math.min(end, to)));
  const after = printable(text.slice(Math.min(end, to), to)) + (to < text.length ? "…" : "");
  return { shown: before + inside + after, indent: columns(before), width: Math.max(1, columns(inside)) };
}

/** A file's control characters must not drive the terminal. */
export function printable(text: string): string {
  return text.replaceAll("\t", "    ").replace(/[\p{Cc}\p{Cs}\u202a-\u202e\u2066-\u2069]/gu, "\ufffd");
}

const NO_COLUMNS = /[\p{Mn}\p{Me}\p{Cf}]/u;
const TWO_COLUMNS =
  /[\p{Script=Han}\p{Script=Hiragana}\p{Script=Katakana}\p{Script=Hangul}\p{Emoji_Presentation}\u3000-\u303e\uff01-\uff60]/u;

function columns(text: string): number {
  let total = 0;
  for (const character of text) {
    total += character < "\u0300" ? 1 : NO_COLUMNS.test(character) ? 0 : TWO_COLUMNS.test(character) ? 2 : 1;
  }
  return total;
}
