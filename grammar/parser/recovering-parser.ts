import { EmbeddedActionsParser, type TokenType } from "chevrotain";
import type { ErrorExpression, Expression, Range } from "../ast.js";
import {
  Closer,
  Comma,
  endOf,
  is,
  isEnd,
  keyword,
  Opener,
  OperandStart,
  rangeOf,
  Semicolon,
  type Token,
  VOCABULARY,
} from "../lexer/tokens.js";
import { describe, inserting, type Mistake, misspelled } from "../recovery/mistake.js";
import { STAND_INS } from "../recovery/spellings.js";
import { unexpected } from "../recovery/unexpected.js";
import { oneTokenLookahead } from "./lookahead.js";

/** What the parser knows of the whole file while it reads one declaration. */
export interface FileContext {
  source: string;
  /** Documentation, by the offset of the token that it stands before. */
  docs: Map<number, string>;
  /** Keywords that were declared as names. That was reported, so their uses are not. */
  keywordsUsedAsNames: Set<string>;
  mistakes: Mistake[];
}

/** How far a guess at the user's meaning looks ahead, so that guessing never takes quadratic time. */
export const GUESSING_DISTANCE = 256;

/**
 * The means of recovery. Chevrotain's own can only drop or add one token, or give up on a rule, and
 * cannot say what was meant. So rules ask for each token with `expect`, which never throws.
 */
export abstract class RecoveringParser extends EmbeddedActionsParser {
  protected file: FileContext = { source: "", docs: new Map(), keywordsUsedAsNames: new Set(), mistakes: [] };
  /** The expression being read holds a guess, so it must not be checked. */
  protected guessed = false;
  /** The parser has lost its place, and says nothing until a token that it expected. */
  protected lost = false;
  /** The declaration is past understanding, and nothing more is said of it. */
  protected muted = false;

  /** @param validate Use Chevrotain's own analysis and checks of the grammar, which are slow. */
  constructor(validate: boolean) {
    const quick = { skipValidations: true, lookaheadStrategy: oneTokenLookahead };
    super(VOCABULARY, { maxLookahead: 1, ...(!validate && quick) });
  }

  protected get next(): Token {
    return this.LA(1);
  }

  protected get previous(): Token {
    return this.LA(0);
  }

  protected at(type: TokenType): boolean {
    return is(this.LA(1), type);
  }

  protected rangeFrom(first: Token): Range {
    return rangeOf(first, this.previous);
  }

  /** For a mistake whose meaning is certain. */
  protected report(mistake: Mistake): void {
    if (!this.lost && !this.muted) this.file.mistakes.push(mistake);
  }

  /** For a mistake after which the parser knows its place, but not the value that was meant. */
  protected guess(mistake: Mistake): void {
    this.report(mistake);
    this.guessed = true;
  }

  protected fail(mistake: Mistake): void {
    this.guess(mistake);
    this.lost = true;
  }

  protected failExpecting(expected: string): void {
    if (this.lost || this.muted) this.guessed = true;
    else this.fail(unexpected(this.previous, this.next, expected));
  }

  /** Reads a token if it is there. `index` tells apart the uses within one rule, as Chevrotain needs. */
  protected accept(index: number, type: TokenType): boolean {
    const found = this.option(index, () => this.consume(index, type)) !== undefined;
    if (found) this.lost = false;
    return found;
  }

  /** Reads a token, or reports it and gets as close as it can to what should follow it. */
  protected expect(index: number, type: TokenType, hint: string): void {
    if (!this.accept(index, type) && !this.acceptStandIn(type)) this.recoverAt(type, hint);
  }

  protected acceptStandIn(type: TokenType): boolean {
    const label = type.LABEL ?? "";
    if (!STAND_INS.get(label)?.includes(this.next.image) || this.lost || this.distanceTo(type) > 0)
      return false;
    this.report(misspelled(this.file.source, this.next, label));
    this.SKIP_TOKEN();
    return true;
  }

  private recoverAt(type: TokenType, hint: string): void {
    const expected = `\`${type.LABEL}\``;
    if (this.skipTo(type, expected)) return;
    const fits = this.at(OperandStart);
    if (!fits && !this.atItemEnd()) {
      this.failExpecting(expected);
      return;
    }
    this.fail({
      code: "missing-token",
      message: `expected ${expected} after ${describe(this.previous)}${fits ? `, found ${describe(this.next)}` : ""}`,
      hint,
      ...(fits && { fix: inserting(endOf(this.previous), type.LABEL === ":" ? ":" : ` ${type.LABEL}`) }),
      ...rangeOf(this.previous),
    });
  }

  /** If a token of this type comes later in the item, reports what stands before it and skips past it. */
  protected skipTo(type: TokenType, expected: string): boolean {
    const distance = this.distanceTo(type);
    if (distance === 0) return false;
    this.failExpecting(expected);
    for (let i = 0; i < distance; i++) this.SKIP_TOKEN();
    this.lost = false;
    return true;
  }

  /** Reads the bracket that closes the current one, past anything that should not be there. */
  protected close(index: number, closer: TokenType): void {
    if (!this.at(closer)) {
      this.ACTION(() => {
        this.failExpecting(`\`${closer.LABEL}\``);
        this.skipUntil(() => false);
      });
    }
    this.accept(index, closer);
  }

  protected atItemEnd(): boolean {
    return endsItem(this.next) || this.at(Closer) || isEnd(this.next);
  }

  protected skipItem(): void {
    this.skipUntil(endsItem);
  }

  /** Skips whole brackets, and never leaves the current one. */
  protected skipUntil(stops: (token: Token) => boolean): void {
    for (let distance = this.search(stops, Infinity); distance > 1; distance--) this.SKIP_TOKEN();
  }

  /** How many tokens ahead one of this type stands within the current item; 0 if none does. */
  protected distanceTo(type: TokenType): number {
    const distance = this.search((token) => is(token, type) || endsItem(token), GUESSING_DISTANCE);
    return is(this.LA(distance), type) ? distance : 0;
  }

  /** The distance to the first token at this level that `stops` accepts, or to the end of the level. */
  protected search(stops: (token: Token) => boolean, limit: number, from = 1): number {
    let depth = 0;
    for (let distance = from; ; distance++) {
      const token = this.LA(distance);
      if (isEnd(token) || distance >= limit) return distance;
      if (depth === 0 && (is(token, Closer) || stops(token))) return distance;
      if (is(token, Opener)) depth++;
      else if (is(token, Closer)) depth--;
    }
  }

  /** Stands for an expression that is absent. */
  protected hole(): ErrorExpression {
    const end = endOf(this.previous);
    return { kind: "error", parts: [], start: end, end };
  }
}

function endsItem(token: Token): boolean {
  return is(token, Comma) || is(token, Semicolon) || is(token, keyword.let);
}

export function asError(expression: Expression, end = expression.end): ErrorExpression {
  const parts = expression.kind === "error" ? expression.parts : [expression];
  return { kind: "error", parts, start: expression.start, end: Math.max(end, expression.end) };
}
