import type { Declaration, Expression, LetDeclaration, Name } from "../ast.js";
import { startsLine } from "../lexer/patterns.js";
import {
  Equals,
  endOf,
  Identifier,
  is,
  keyword,
  LeftBrace,
  RightBrace,
  Semicolon,
  type Token,
} from "../lexer/tokens.js";
import { missingResult, needless, notLocal } from "../recovery/habits.js";
import { missingKeyword } from "../recovery/segments.js";
import { nameOf, type Rule } from "./expression-parser.js";
import { FormParser } from "./form-parser.js";
import type { Place } from "./mending-parser.js";

/** Blocks, and the `let` that they share with the top level. */
export abstract class BlockParser extends FormParser {
  /** let name = value */
  protected readonly letDeclaration = this.RULE("letDeclaration", (place: Place): LetDeclaration => {
    const first = this.CONSUME(keyword.let);
    const before = this.file.mistakes.length;
    const name = this.declaredName(1);
    this.expect(2, Equals, "write `let name = value`");
    const value = this.value(3, place);
    return { kind: "let", name, value, ...this.common(first), broken: this.file.mistakes.length > before };
  });

  /** { (let name = value ;?)* result } */
  protected readonly block: Rule<Expression> = this.RULE("block", (): Expression => {
    const open = this.CONSUME(LeftBrace);
    const bindings: LetDeclaration[] = [];
    this.mendBindings(bindings);
    this.MANY(() => {
      bindings.push(this.SUBRULE(this.letDeclaration, { ARGS: ["binding"] }));
      this.ACTION(() => this.skipAfterBinding());
      this.accept(1, Semicolon);
      this.mendBindings(bindings);
    });
    if (this.at(RightBrace))
      this.fail(missingResult(this.next, swallowedResult(this.file.source, bindings.at(-1))));
    const result = this.value(2);
    if (this.at(Semicolon) && is(this.LA(2), RightBrace)) {
      this.drop(needless(this.next, "`}` after the block's value", "`;` may only follow a `let`"));
    }
    this.close(3, RightBrace);
    return { kind: "block", bindings, result, ...this.rangeFrom(open) };
  });

  private skipAfterBinding(): void {
    const goesOn = this.at(Semicolon) || this.at(keyword.let) || this.at(keyword.fn) || this.at(RightBrace);
    if (goesOn || (!this.lost && this.startsOperand())) return;
    this.failExpecting("`;`");
    this.skipUntil((token) => is(token, Semicolon) || is(token, keyword.let));
  }

  /** Passes over `name = value` and over declarations that cannot be local. */
  private mendBindings(bindings: LetDeclaration[]): void {
    for (;;) {
      const token = this.next;
      if (is(token, keyword.let)) this.lost = false;
      const lacksLet = is(token, Identifier) && is(this.LA(2), Equals);
      if (!lacksLet && ![keyword.fn, keyword.import, keyword.assert].includes(token.tokenType)) return;
      this.fail(lacksLet ? missingKeyword(token, "let") : notLocal(token));
      this.SKIP_TOKEN();
      const { source } = this.file;
      this.skipUntil(
        (next) => is(next, Semicolon) || is(next, keyword.let) || startsLine(source, next.startOffset),
      );
      if (this.at(Semicolon)) this.SKIP_TOKEN();
      if (lacksLet)
        bindings.push({ kind: "let", name: nameOf(token), value: this.hole(), ...this.common(token) });
    }
  }

  /** Its text is empty if there is none. */
  protected declaredName(index: number): Name {
    if (this.next.image === "mut" && is(this.LA(2), Identifier)) {
      this.drop(needless(this.next, "a name", "a name gets its value once, so there is no `mut`"));
    }
    this.startsName();
    const name = this.option(index, () => nameOf(this.consume(index, Identifier)));
    if (name) return name;
    this.failExpecting("a name");
    return { kind: "name", text: "", start: endOf(this.previous), end: endOf(this.previous) };
  }

  protected common(first: Token): Pick<Declaration, "doc" | "broken" | "start" | "end"> {
    return { doc: this.file.docs.get(first.startOffset), broken: false, ...this.rangeFrom(first) };
  }
}

/** Where the last line of a binding begins with `(`, `[` or `-`, the end of the line before it. */
function swallowedResult(source: string, binding?: LetDeclaration): number | undefined {
  if (binding === undefined) return undefined;
  const { start, end } = binding.value;
  const lastLine = /[^\s](?=\s*[\r\n][ \t]*[-−([][^\r\n]*$)/.exec(
    source.slice(Math.max(start, end - 400), end),
  );
  return lastLine ? Math.max(start, end - 400) + lastLine.index + 1 : undefined;
}
