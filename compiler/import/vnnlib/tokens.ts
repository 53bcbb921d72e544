import { invalid, quote } from "../faults.js";

/** A name, a number or a string. `at` is an offset in the text. */
export interface Word {
  kind: "word";
  at: number;
  text: string;
  /** The list in brackets after it: a tensor's shape, or the index of one element. */
  indices?: number[];
}

export type Token = Word | { kind: "open" | "close"; at: number };

/** A fault at an offset. The reader adds the line and column. */
export class Misread extends Error {
  constructor(
    readonly at: number,
    message: string,
    readonly hint?: string,
    readonly toError = invalid,
  ) {
    super(message);
  }
}

const SKIPPED = /[\s\u200b]+|;[^\r\n]*/uy;
const WORD = /"[^"]*"|\|[^|]*\||[^\s\u200b();"|[\]]+/uy;
const BRACKETS = /\s*\[([^[\]()]*)\]/y;

export function* tokensOf(text: string): Generator<Token> {
  let at = 0;
  const take = (pattern: RegExp): RegExpExecArray | null => {
    pattern.lastIndex = at;
    const match = pattern.exec(text);
    if (match) at = pattern.lastIndex;
    return match;
  };
  while (at < text.length) {
    const start = at;
    if (text[at] === "(" || text[at] === ")")
      yield { kind: text[at++] === "(" ? "open" : "close", at: start };
    else if (!take(SKIPPED)) {
      const word = take(WORD)?.[0];
      if (word === undefined) throw new Misread(start, `this ${quote(text[start])} has no partner`);
      const list = take(BRACKETS)?.[1];
      const name = word.startsWith("|") ? word.slice(1, -1) : word;
      yield {
        kind: "word",
        at: start,
        text: name,
        indices: list === undefined ? list : indicesOf(list, start),
      };
    }
  }
}

function indicesOf(list: string, at: number): number[] {
  const parts = list.trim() === "" ? [] : list.split(",");
  if (parts.every((part) => /^\s*\d{1,9}\s*$/.test(part))) return parts.map(Number);
  throw new Misread(at, `${quote(`[${list}]`)} is not a list of whole numbers`, "write it as in [0, 3]");
}
