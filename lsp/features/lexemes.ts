import type { Lexeme } from "../../grammar/tokenize.js";
import type { Analysis } from "../workspace/analysis.js";

export const isComment = ({ kind }: Lexeme): boolean => kind === "comment" || kind === "doc";

export const isOpening = ({ kind, text }: Lexeme): boolean => kind === "punctuation" && "([{".includes(text);

export const isClosing = ({ kind, text }: Lexeme): boolean => kind === "punctuation" && ")]}".includes(text);

/** The lexeme that holds the character at `offset`. */
export function lexemeAt({ lexemes }: Analysis, offset: number): Lexeme | undefined {
  return lexemes.find(({ start, end }) => start <= offset && offset < end);
}

/** The code that ends at or before `offset`, without comments. */
export function codeBefore({ lexemes }: Analysis, offset: number): Lexeme[] {
  return lexemes.filter((lexeme) => lexeme.end <= offset && !isComment(lexeme));
}

export interface OpenBracket {
  /** Its place in the list. */
  at: number;
  commas: number;
}

const STARTS_DECLARATION = new Set(["fn", "import", "assert"]);

/** The brackets that are still open at the end of `code`, from the inside out. */
export function* openBrackets(code: Lexeme[], end = code.length): Generator<OpenBracket> {
  let [depth, commas] = [0, 0];
  for (let at = end - 1; at >= 0 && !STARTS_DECLARATION.has(code[at].text); at--) {
    const lexeme = code[at];
    if (isClosing(lexeme)) depth++;
    else if (lexeme.text === "," && depth === 0) commas++;
    else if (isOpening(lexeme) && depth > 0) depth--;
    else if (isOpening(lexeme)) {
      yield { at, commas };
      commas = 0;
    }
  }
}
