/** The Prettier plugin. */
import type { Parser, Plugin, Printer, SupportLanguage } from "prettier";
import { type ParseResult, parse } from "../parse.js";
import { printFile } from "./print.js";
import { UnformattableError } from "./syntax-error.js";

/** Prettier sees one node, so that it leaves the comments to the printer and never walks a million weights. */
interface Root {
  length: number;
  parsed: () => ParseResult;
}

const parser: Parser<Root> = {
  astFormat: "pwl",
  locStart: () => 0,
  locEnd: (root) => root.length,
  parse(text) {
    const result = parse(text);
    if (result.diagnostics.length > 0) throw new UnformattableError(text, result.diagnostics[0]);
    return { length: text.length, parsed: () => result };
  },
};

const printer: Printer<Root> = {
  print: (path, options) => printFile(options.originalText, path.node.parsed()),
};

export const languages: SupportLanguage[] = [
  { name: "pwl", parsers: ["pwl"], extensions: [".pwl"], vscodeLanguageIds: ["pwl"] },
];
export const parsers: Record<"pwl", Parser> = { pwl: parser };
export const printers: Record<"pwl", Printer> = { pwl: printer };
export const defaultOptions: Plugin["defaultOptions"] = { printWidth: 100 };

const plugin: Plugin = { languages, parsers, printers, defaultOptions };
export default plugin;
