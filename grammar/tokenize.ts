import type { Range } from "./ast.js";
import { scan } from "./lexer/scan.js";
import {
  Arrow,
  Equals,
  Foreign,
  Identifier,
  Infix,
  is,
  MacroName,
  Numeral,
  ReservedOrKeyword,
  rangeOf,
  Text,
  type Token,
} from "./lexer/tokens.js";
import { commentOf } from "./recovery/literals.js";

export type LexemeKind =
  | "name"
  | "keyword"
  /** The `aff` of `aff!`; the `!` is punctuation. */
  | "macro"
  | "number"
  /** Also one that is still being typed, and has no closing quote. */
  | "string"
  | "operator"
  | "punctuation"
  | "comment"
  | "doc"
  | "invalid";

export interface Lexeme extends Range {
  kind: LexemeKind;
  /** As the source spells it. */
  text: string;
}

/** Everything in the text but white space, in order. It never fails, so it serves for half-typed code. */
export function tokenize(text: string): Lexeme[] {
  const { tokens, comments } = scan(text, { numberRuns: false });
  const lexeme = (token: Token, kind: LexemeKind): Lexeme => ({ kind, text: token.image, ...rangeOf(token) });
  return tokens
    .map((token) => lexeme(token, kindOf(token)))
    .concat(comments.map((token) => lexeme(token, commentOf(token).kind === "doc" ? "doc" : "comment")))
    .sort((a, b) => a.start - b.start);
}

function kindOf(token: Token): LexemeKind {
  if (is(token, Numeral)) return "number";
  if (is(token, Identifier)) return "name";
  if (is(token, ReservedOrKeyword)) return "keyword";
  if (is(token, MacroName)) return "macro";
  if (is(token, Text)) return "string";
  if (is(token, Infix) || is(token, Equals) || is(token, Arrow)) return "operator";
  return is(token, Foreign) ? "invalid" : "punctuation";
}
