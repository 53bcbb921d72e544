import { KEYWORDS } from "../keywords.js";

/** Where a match that starts at `offset` ends, or -1. */
export type Matcher = (text: string, offset: number) => number;

export function matcherOf(pattern: RegExp): Matcher {
  const sticky = new RegExp(pattern.source, `${pattern.flags}y`);
  return (text, offset) => {
    sticky.lastIndex = offset;
    return sticky.test(text) ? sticky.lastIndex : -1;
  };
}

/** Zero-width spaces, soft hyphens and direction marks, which come along with pasted text. */
const INVISIBLE = "\\u00ad\\u200b-\\u200f\\u202a-\\u202e\\u2060-\\u2069\\ufeff";

/** U+001A ends the files of some old Windows programs. */
export const matchSpace = matcherOf(new RegExp(`[\\s\\x1a\\x85${INVISIBLE}]+`));

// Each group has one loop over one class, which keeps a long match off the regular expression's stack.
export const matchNumber = matcherOf(
  /(?:\d[\d_]*(?:\.(?!\.)(?:\d[\d_]*)?)?|\.\d[\d_]*)(?:[eE][-+−]?\d[\d_]*)?/,
);

/** NaN if an underscore stands anywhere but between two digits. */
export function numberValue(spelling: string): number {
  const plain = Number(spelling);
  if (!Number.isNaN(plain) || /_(?!\d)/.test(spelling)) return plain;
  return Number(spelling.replaceAll("_", "").replaceAll("−", "-"));
}

const matchAsciiWord = matcherOf(/[A-Za-z_]\w*/);
let matchUnicodeWord: Matcher | undefined;

export const matchWord: Matcher = (text, offset) => {
  const end = matchAsciiWord(text, offset);
  if (!(text.charCodeAt(Math.max(end, offset)) > 0x7f)) return end;
  if (end > 0 && matchSpace(text, end) > 0 && KEYWORDS.some((word) => word === text.slice(offset, end)))
    return end;
  // Unicode's tables are slow to compile, and most files never need them.
  matchUnicodeWord ??= matcherOf(
    new RegExp(`[\\p{L}_](?:[\\p{L}\\p{M}\\p{Nd}₀-₉_${INVISIBLE}]*[\\p{L}\\p{M}\\p{Nd}₀-₉_])?`, "u"),
  );
  return matchUnicodeWord(text, offset);
};

const INVISIBLES = new RegExp(`[${INVISIBLE}]`, "g");

/** Words that look the same get the same text. */
export function wordText(spelling: string): string {
  return /^\w*$/.test(spelling) ? spelling : spelling.replace(INVISIBLES, "").normalize("NFC");
}

/** Whether only white space stands between the start of the line and `offset`. */
export function startsLine(text: string, offset: number): boolean {
  for (let i = offset - 1; i >= 0 && !isLineBreak(text[i]); i--) {
    if (matchSpace(text[i], 0) < 0) return false;
  }
  return true;
}

export function isLineBreak(character: string | undefined): boolean {
  return character === "\n" || character === "\r";
}
