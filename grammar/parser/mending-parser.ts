import { startsLine } from "../lexer/patterns.js";
import {
  Arrow,
  Comma,
  Equals,
  Identifier,
  Infix,
  is,
  keyword,
  LeftBrace,
  LeftBracket,
  LeftParen,
  Numeral,
  OperandStart,
  Reserved,
  ReservedOrKeyword,
  retype,
  type Token,
  touches,
  typeSpelled,
} from "../lexer/tokens.js";
import {
  gluedToNumber,
  keywordAsName,
  needless,
  power,
  pythonChoice,
  returnWord,
} from "../recovery/habits.js";
import { type Mistake, misspelled } from "../recovery/mistake.js";
import { INFIX_SPELLINGS, POWER_SPELLINGS, PREFIX_SPELLINGS } from "../recovery/spellings.js";
import { reservedWord } from "../recovery/unexpected.js";
import { RecoveringParser } from "./recovering-parser.js";

/** Where an expression stands, as far as that changes how a token after it is read. */
export type Place = "binding" | "arm" | "condition" | "element" | "other";

/** Reads the habits of other languages as what they mean, just before the grammar looks at a token. */
export abstract class MendingParser extends RecoveringParser {
  protected place: Place = "other";

  /** Mends the next token where an operand should start, and tells whether one does. */
  protected startsOperand(): boolean {
    const token = this.next;
    if (is(token, ReservedOrKeyword)) this.mendKeywordOperand(token);
    else if (token.image === "return" && this.isStatementWord()) this.drop(returnWord(token, this.LA(2)));
    else if (token.image === "+" && is(this.LA(2), OperandStart))
      this.drop(needless(token, "a value", "a value needs no plus sign"));
    else if (!is(token, OperandStart)) this.respell(PREFIX_SPELLINGS);
    return this.at(OperandStart);
  }

  private mendKeywordOperand(token: Token): void {
    const following = this.LA(2);
    const isMeantAsKeyword =
      (is(token, keyword.cases) && is(following, LeftBrace)) ||
      (is(token, keyword.layers) && is(following, LeftParen)) ||
      (is(token, OperandStart) && is(following, Identifier));
    if (this.file.keywordsUsedAsNames.has(token.image) && !isMeantAsKeyword) {
      retype(token, Identifier);
    } else if (is(token, Reserved) && token.image === "exists" && is(following, Identifier)) {
      this.guess(reservedWord(token));
      retype(token, keyword.forall);
    }
  }

  /** `return` is a legal name, but no name is followed by another operand, except at the end of a binding. */
  private isStatementWord(): boolean {
    const following = this.LA(2);
    return this.place !== "binding" && is(following, OperandStart) && /^[^-−([]/.test(following.image);
  }

  /** Mends the next token where a name is declared, and tells whether it is one. */
  protected startsName(): boolean {
    const token = this.next;
    if (is(token, ReservedOrKeyword) && FOLLOWS_NAME.has(this.LA(2).image)) {
      this.report(keywordAsName(token));
      this.file.keywordsUsedAsNames.add(token.image);
      retype(token, Identifier);
    }
    return this.at(Identifier);
  }

  /** Mends the next token where an operator may follow an operand. */
  protected mendOperator(): void {
    const token = this.next;
    if (is(token, Infix) || is(token, Comma)) return;
    if (is(this.previous, Numeral) && this.isGlued(token)) this.skipFactor();
    else if (POWER_SPELLINGS.has(token.image) || SUPERSCRIPT.test(token.image)) this.mendPower(token);
    else if (is(token, Equals)) this.mendEquals(token);
    else if (is(token, Arrow) && this.place === "condition" && this.distanceTo(keyword.then) > 0)
      this.readAs(">=");
    else if (is(token, keyword.if)) this.mendPythonChoice(token);
    else if (!is(token, Identifier) || this.place !== "binding") this.respell(INFIX_SPELLINGS);
  }

  private isGlued(token: Token): boolean {
    if (is(token, LeftParen)) return this.place !== "binding" || touches(this.previous, token);
    return (is(token, Identifier) || is(token, Numeral)) && touches(this.previous, token);
  }

  /** Skips what follows the number in `2x`, `2(x + 1)`, `2v[0]` or `1.2.3`. */
  private skipFactor(): void {
    this.guess(gluedToNumber(this.previous, this.next));
    if (!this.at(LeftParen)) this.SKIP_TOKEN();
    while (this.at(LeftParen) || this.at(LeftBracket)) {
      for (let left = this.search(() => false, Infinity, 2); left > 0; left--) this.SKIP_TOKEN();
    }
    if (!is(this.previous, Numeral)) this.mendOperator();
  }

  private mendPower(token: Token): void {
    this.guess(power(token));
    if (POWER_SPELLINGS.has(token.image)) retype(token, typeSpelled("*"));
    else while (SUPERSCRIPT.test(this.next.image)) this.SKIP_TOKEN();
  }

  private mendEquals(token: Token): void {
    const standsForArrow = this.place === "arm" && this.distanceTo(Arrow) === 0;
    if (standsForArrow || this.lost) return;
    this.guess({
      ...misspelled(this.file.source, token, "=="),
      hint: "`==` compares; `=` only follows a declared name",
    });
    retype(token, typeSpelled("=="));
  }

  /** `a if c else b`. */
  private mendPythonChoice(token: Token): void {
    const [toThen, toElse] = [this.distanceTo(keyword.then), this.distanceTo(keyword.else)];
    if (toElse === 0 || (toThen > 0 && toThen < toElse) || startsLine(this.file.source, token.startOffset))
      return;
    this.fail(pythonChoice(token));
    this.skipItem();
  }

  private respell(spellings: Map<string, string>): void {
    const native = spellings.get(this.next.image);
    if (native !== undefined) this.readAs(native);
  }

  private readAs(native: string): void {
    this.report(misspelled(this.file.source, this.next, native));
    retype(this.next, typeSpelled(native));
  }

  protected drop(mistake: Mistake): void {
    this.report(mistake);
    this.SKIP_TOKEN();
  }
}

const FOLLOWS_NAME = new Set(["=", "(", ")", "[", ",", ":", "}"]);

const SUPERSCRIPT = /^[²³¹⁰⁴-⁹⁻]/;
