import { decodeText } from "../../../grammar/decode.js";
import type { Host } from "../../host.js";
import { GZIP_MAGIC, gunzip } from "../binary/gzip.js";
import { startsWith } from "../binary/numbers.js";
import { within } from "../faults.js";
import { checkLimit } from "../limits.js";
import { parseQuery, type Query } from "./parse.js";
import { Misread } from "./tokens.js";
import type { Widths } from "./variables.js";

const MAX_PROPERTY_BYTES = 2 ** 24;

export interface QueryFile extends Query {
  /** The line and column of an offset, counted from 1, and the text of that line. */
  locate(at: number): { line: number; column: number; source: string };
}

/** Reads a VNN-LIB file for a model of these widths. Throws a `PwlError` that names the place and the cause. */
export function readQuery(host: Host, file: string, widths: Widths): QueryFile {
  const opened = host.open(file);
  const text = within(`cannot read ${file}`, () => {
    const source = startsWith(opened.read(0, GZIP_MAGIC.length), GZIP_MAGIC) ? gunzip(opened) : opened;
    return decodeText(source.read(0, checkLimit(source.size, MAX_PROPERTY_BYTES, "bytes in the property")));
  });
  const locate: QueryFile["locate"] = (at) => {
    const lines = text.slice(0, at).split(/\r\n?|\n/);
    const before = lines[lines.length - 1];
    const source = before + (/^.*/.exec(text.slice(at))?.[0] ?? "");
    return { line: lines.length, column: before.length + 1, source };
  };
  try {
    const { variables, assertions } = parseQuery(text, widths);
    return { variables, assertions, locate };
  } catch (error) {
    if (!(error instanceof Misread)) throw error;
    const { line, column } = locate(error.at);
    throw error.toError(`${file}:${line}:${column}: ${error.message}`, error.hint);
  }
}
