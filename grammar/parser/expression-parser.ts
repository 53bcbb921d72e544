import type { IOrAlt, ParserMethod } from "chevrotain";
import type { Expression, Name, NumberLiteral, StringLiteral } from "../ast.js";
import { numberValue, wordText } from "../lexer/patterns.js";
import {
  Colon,
  Comma,
  Equals,
  endOf,
  Identifier,
  Infix,
  is,
  isEnd,
  keyword,
  LeftBracket,
  LeftParen,
  Minus,
  Numeral,
  Numerals,
  RightBracket,
  RightParen,
  rangeOf,
  Semicolon,
  Text,
  type Token,
} from "../lexer/tokens.js";
import { NESTING_LIMIT } from "../limits.js";
import { tooDeep } from "../recovery/depth.js";
import { namedArgument } from "../recovery/habits.js";
import { numberMistake, stringMistake } from "../recovery/literals.js";
import { severalIndices } from "../recovery/unexpected.js";
import { ChainBuilder, levelOf } from "./chains.js";
import { type ListForm, ListParser } from "./list-parser.js";
import type { Place } from "./mending-parser.js";
import { asError } from "./recovering-parser.js";

export type Rule<Result> = ParserMethod<[], Result>;

/** Operators, literals, calls and indexing. */
export abstract class ExpressionParser extends ListParser {
  /** How many levels are open around the next token. */
  protected depth = 0;
  /** The deepest level inside the operand being read; a call or an index after it adds one more. */
  protected deepest = 0;

  /** `if` and `forall`, which reach as far to the right as they can. */
  protected abstract readonly openForm: Rule<Expression>;
  /** Blocks, `cases`, `layers` and macros. */
  protected abstract readonly closedForm: Rule<Expression>;

  /** operand (operator operand)*, with operators of level `loosest` or tighter. */
  protected readonly expression = this.RULE(
    "expression",
    (place: Place = "other", loosest = 0): Expression => {
      const [outerPlace, outerGuessed] = [this.place, this.guessed];
      this.place = place;
      this.guessed = false;
      const chains = new ChainBuilder(this.SUBRULE(this.operand));
      this.mendOperator();
      this.MANY({
        GATE: () => levelOf(this.next.tokenType.LABEL) >= loosest,
        DEF: () => {
          const token = this.CONSUME(Infix);
          const operand = this.required(1, this.operand);
          this.ACTION(() => chains.add({ text: token.tokenType.LABEL ?? "", ...rangeOf(token) }, operand));
          this.mendOperator();
        },
      });
      const result = this.guessed ? asError(chains.finish(), endOf(this.previous)) : chains.finish();
      this.place = outerPlace;
      this.guessed = outerGuessed;
      return result;
    },
  );

  /** An expression that must be there. */
  protected value(index: number, place: Place = "other", loosest = 0): Expression {
    this.startsOperand();
    const ARGS: [Place, number] = [place, loosest];
    return this.option(index, () => this.subrule(index, this.expression, { ARGS })) ?? this.missingValue();
  }

  private required(index: number, rule: Rule<Expression>): Expression {
    this.startsOperand();
    return this.option(index, () => this.subrule(index, rule)) ?? this.missingValue();
  }

  private missingValue(): Expression {
    this.failExpecting("a value");
    return this.hole();
  }

  private readonly operand = this.RULE("operand", (): Expression => {
    if (this.depth > NESTING_LIMIT) return this.refuseNesting();
    const outerDeepest = this.deepest;
    this.deepest = this.depth++;
    const result = this.OR(this.operandForms);
    this.depth--;
    this.deepest = Math.max(this.deepest, outerDeepest);
    return result;
  });

  private readonly operandForms: IOrAlt<Expression>[] = [
    { ALT: () => this.SUBRULE(this.postfix) },
    { ALT: () => this.SUBRULE(this.openForm) },
    {
      ALT: () => {
        const sign = this.CONSUME(Minus);
        const operand = this.required(1, this.operand);
        const isLiteral = operand.kind === "number" && operand.start === endOf(sign) && this.LA(-1) === sign;
        const range = { start: sign.startOffset, end: operand.end };
        return isLiteral
          ? { kind: "number", value: -operand.value, ...range }
          : { kind: "negate", operand, ...range };
      },
    },
    {
      ALT: () => {
        const start = this.CONSUME(keyword.not).startOffset;
        const operand = this.value(2, this.place, levelOf("<"));
        return { kind: "not", operand, start, end: operand.end };
      },
    },
  ];

  private refuseNesting(): Expression {
    this.lost = false;
    this.fail(tooDeep(rangeOf(isEnd(this.next) ? this.previous : this.next), NESTING_LIMIT));
    this.muted = true;
    while (!isEnd(this.next)) this.SKIP_TOKEN();
    return this.hole();
  }

  /** primary (arguments | subscript)* */
  private readonly postfix = this.RULE("postfix", (): Expression => {
    let result = this.OR(this.primaryForms);
    this.MANY({
      GATE: () => this.continuesOperand(result),
      DEF: () => {
        const target = result;
        result = this.OR1([
          { ALT: () => this.SUBRULE(this.call, { ARGS: [target] }) },
          { ALT: () => this.SUBRULE(this.subscript, { ARGS: [target] }) },
        ]);
      },
    });
    return result;
  });

  /** A bracket continues an operand, unless it could not be a call or an index and so starts something else. */
  private continuesOperand(target: Expression): boolean {
    if (this.at(LeftParen) ? target.kind === "number" : !this.at(LeftBracket) || this.startsVector(target))
      return false;
    if (++this.deepest > NESTING_LIMIT) this.refuseNesting();
    return true;
  }

  /** `[a, b]` after a row is the next row, and at the end of a block's last binding it is the result. */
  private startsVector(target: Expression): boolean {
    const isRow = target.kind === "vector" && this.place === "element";
    if (!isRow && this.place !== "binding") return false;
    const stop = this.search((token) => is(token, Comma) || is(token, Numerals), Infinity, 2);
    if (is(this.LA(stop), RightBracket)) return isRow && this.holdsNoIndex(target.elements.length);
    if (isRow) return true;
    const end = this.LA(this.search((token) => is(token, Semicolon) || is(token, keyword.let), Infinity));
    return !is(end, Semicolon) && !is(end, keyword.let);
  }

  /** `[3 4]`, as NumPy prints it, or a number that is no index into a row of this length. */
  private holdsNoIndex(length: number): boolean {
    const isNegative = is(this.LA(2), Minus);
    const [first, second] = [this.LA(isNegative ? 3 : 2), this.LA(isNegative ? 4 : 3)];
    if (!is(first, Numeral)) return false;
    const value = numberValue(first.image);
    const isIndex = !isNegative && Number.isInteger(value) && value < length;
    return is(second, Numeral) || (is(second, RightBracket) && !isIndex);
  }

  private readonly call = this.RULE("call", (callee: Expression): Expression => {
    this.CONSUME(LeftParen);
    const args = this.list(1, {
      what: "an argument",
      closer: RightParen,
      starts: () => this.startsArgument(),
      item: () => this.SUBRULE(this.expression),
    });
    return { kind: "call", callee, args, start: callee?.start, end: endOf(this.previous) };
  });

  private startsArgument(): boolean {
    if (this.at(Identifier) && is(this.LA(2), Equals)) {
      this.guess(namedArgument(this.next, this.LA(2), this.LA(3)));
      this.SKIP_TOKEN();
      this.SKIP_TOKEN();
    }
    return this.startsOperand();
  }

  /** `[index]` or `[from? : to?]` */
  private readonly subscript = this.RULE("subscript", (target: Expression): Expression => {
    this.CONSUME(LeftBracket);
    const from = this.optionalValue(1);
    const isSlice = this.accept(2, Colon) || this.acceptStandIn(Colon);
    const to = this.OPTION3({
      GATE: () => isSlice && this.startsOperand(),
      DEF: () => this.SUBRULE3(this.expression),
    });
    if (this.at(Comma) || this.at(Numerals)) this.fail(severalIndices(this.next));
    const index = isSlice ? undefined : (from ?? this.missingValue());
    this.close(4, RightBracket);
    const range = { start: target?.start, end: endOf(this.previous) };
    return index ? { kind: "index", target, index, ...range } : { kind: "slice", target, from, to, ...range };
  });

  private optionalValue(index: number): Expression | undefined {
    this.startsOperand();
    return this.option(index, () => this.subrule(index, this.expression));
  }

  private readonly primaryForms: IOrAlt<Expression>[] = [
    { ALT: () => this.numberOf(this.CONSUME(Numeral)) },
    { ALT: () => nameOf(this.CONSUME(Identifier)) },
    { ALT: () => this.stringOf(this.CONSUME(Text)) },
    { ALT: () => ({ kind: "inf", ...rangeOf(this.CONSUME(keyword.inf)) }) },
    { ALT: () => ({ kind: "undefined", ...rangeOf(this.CONSUME(keyword.undefined)) }) },
    { ALT: () => this.SUBRULE(this.vector) },
    { ALT: () => this.SUBRULE(this.group) },
    { ALT: () => this.SUBRULE(this.closedForm) },
  ];

  private numberOf(token: Token): Expression {
    const value = numberValue(token.image);
    if (Number.isFinite(value)) return { kind: "number", value, start: token.startOffset, end: endOf(token) };
    this.ACTION(() => this.report(numberMistake(token, value)));
    return { kind: "error", parts: [], ...rangeOf(token) };
  }

  protected stringOf(token: Token): StringLiteral {
    const mistake = this.ACTION(() => stringMistake(token));
    if (mistake) this.report(mistake);
    return { kind: "string", value: token.image.slice(1, -1), ...rangeOf(token) };
  }

  private readonly vectorForm: ListForm<Expression> = {
    what: "an element",
    closer: RightBracket,
    starts: () => this.startsOperand(),
    item: () => this.SUBRULE(this.expression, { ARGS: ["element"] }),
  };

  private readonly vector = this.RULE("vector", (): Expression => {
    const start = this.CONSUME(LeftBracket).startOffset;
    const numbers: NumberLiteral[] | undefined = this.OPTION(() => this.CONSUME(Numerals).payload);
    const others = this.list(1, this.vectorForm);
    return { kind: "vector", elements: numbers ?? others, start, end: endOf(this.previous) };
  });

  private readonly group = this.RULE("group", (): Expression => {
    const open = this.CONSUME(LeftParen);
    const inner = this.value(1);
    this.close(2, RightParen);
    return { kind: "group", inner, ...this.rangeFrom(open) };
  });
}

export function nameOf(token: Token): Name {
  return { kind: "name", text: wordText(token.image), start: token.startOffset, end: endOf(token) };
}
