import { type CustomPatternMatcherFunc, createToken, Lexer, type TokenType } from "chevrotain";
import { FOREIGN_SYMBOLS } from "../recovery/spellings.js";
import { readNumberRun } from "./number-run.js";
import {
  type Matcher,
  matcherOf,
  matchNumber,
  matchSpace,
  matchWord,
  startsLine,
  wordText,
} from "./patterns.js";
import {
  Bang,
  Identifier,
  MacroName,
  Numeral,
  Numerals,
  retype,
  Text,
  type Token,
  TYPE_OF_SPELLING,
  typeSpelled,
} from "./tokens.js";

export interface Scan {
  tokens: Token[];
  /** Also those in the style of other languages, and those that never end. */
  comments: Token[];
}

/** Splits any text into tokens; what belongs to none becomes a `Foreign` token. */
export function scan(text: string, options: { numberRuns: boolean }): Scan {
  lexer ??= createLexer({ validate: false });
  current = { numberRuns: options.numberRuns, lastCommentEnd: text.lastIndexOf("*/") };
  const { tokens, groups } = lexer.tokenize(text);
  for (const token of tokens) retype(token, parserTypeOf(token));
  tokens.forEach((token, i) => {
    if (tokens[i + 1]?.tokenType === Bang && isMacroName(token)) retype(token, MacroName);
  });
  return { tokens, comments: groups.comments };
}

export function isMacroName(token: Token): boolean {
  return token.image === "aff" || token.image === "poly";
}

let lexer: Lexer | undefined;

/** What the patterns need to know of the scan under way. */
let current = { numberRuns: true, lastCommentEnd: -1 };

/** The lexer finds the shape of a token, and a table its type: that starts faster than a pattern for each. */
function parserTypeOf({ tokenType, image }: Token): TokenType {
  switch (tokenType.name) {
    case "Word":
      return TYPE_OF_SPELLING.get(wordText(image)) ?? Identifier;
    case "Number":
      return Numeral;
    case "NumberRun":
      return Numerals;
    case "String":
      return Text;
    default:
      return typeSpelled(image);
  }
}

const matchLine = matcherOf(/[^\r\n]*/);
const DECLARATION_LINE = /[\r\n](?:let|fn|import|assert)\s|$/g;

const matchComment: Matcher = (text, offset) => {
  if (text.startsWith("//", offset) || text[offset] === "#") return matchLine(text, offset);
  if (text[offset] === "%" && startsLine(text, offset)) return matchLine(text, offset);
  if (text.startsWith('"""', offset)) {
    const close = text.indexOf('"""', offset + 3);
    return close < 0 ? -1 : close + 3;
  }
  if (!text.startsWith("/*", offset)) return -1;
  if (current.lastCommentEnd >= offset + 2) return text.indexOf("*/", offset + 2) + 2;
  // A comment that never ends must not hide the declarations below it.
  DECLARATION_LINE.lastIndex = offset;
  return DECLARATION_LINE.exec(text)?.index ?? text.length;
};

/** Strings with the wrong quotes, or with no end, are strings too. A quote that touches a name is a prime. */
const matchString = matcherOf(
  /"[^"\r\n]*"|["“”„][^"“”\r\n]*["“”]?|(?<![\w)\]])(?:['‘’][^'‘’\r\n]*['‘’]|`[^`\r\n]*`)/,
);

const matchNumberRun: CustomPatternMatcherFunc = (text, offset, tokens) => {
  if (!current.numberRuns || tokens[tokens.length - 1]?.image !== "[") return null;
  // One number in brackets may be an index, unless it stands where a row does.
  const before = tokens[tokens.length - 2]?.image;
  const run = readNumberRun(text, offset, before === "[" || before === "," ? 1 : 2);
  return run
    ? Object.assign<[string], object>([text.slice(offset, run.end)], { payload: run.numbers })
    : null;
};

/** The longest symbol, or else any one character. */
function symbolMatcher(): Matcher {
  const long = [...TYPE_OF_SPELLING.keys(), ...FOREIGN_SYMBOLS]
    .filter((spelling) => spelling.length > 1 && !/^\w/.test(spelling))
    .sort((a, b) => b.length - a.length)
    .map((spelling) => spelling.replace(/[^\w]/g, "\\$&"));
  return matcherOf(new RegExp(`${long.join("|")}|[\\ud800-\\udbff][\\udc00-\\udfff]|[^]`));
}

export function createLexer(options: { validate: boolean }): Lexer {
  const shape = (name: string, pattern: CustomPatternMatcherFunc, group?: string): TokenType =>
    createToken({ name, pattern, line_breaks: false, ...(group && { group }) });
  const matching =
    (matcher: Matcher): CustomPatternMatcherFunc =>
    (text, offset) => {
      const end = matcher(text, offset);
      return end < 0 ? null : [text.slice(offset, end)];
    };
  const shapes = [
    shape("Space", matching(matchSpace), Lexer.SKIPPED),
    shape("NumberRun", matchNumberRun),
    shape("Number", matching(matchNumber)),
    shape("Word", matching(matchWord)),
    shape("Comment", matching(matchComment), "comments"),
    shape("String", matching(matchString)),
    shape("Symbol", matching(symbolMatcher())),
  ];
  // With so few patterns, Chevrotain's table of first characters would cost more to build than it saves.
  return new Lexer(shapes, {
    positionTracking: "onlyOffset",
    safeMode: true,
    skipValidations: !options.validate,
  });
}
