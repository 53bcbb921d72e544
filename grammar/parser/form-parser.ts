import type { TokenType } from "chevrotain";
import type { Arm, Binder, Branch, Expression, Name, Parameter } from "../ast.js";
import { startsLine } from "../lexer/patterns.js";
import {
  Arrow,
  Bang,
  Colon,
  Comma,
  endOf,
  Identifier,
  is,
  keyword,
  LeftBrace,
  LeftBracket,
  LeftParen,
  MacroName,
  RightBrace,
  RightBracket,
  RightParen,
  rangeOf,
  retype,
  type Token,
} from "../lexer/tokens.js";
import { elseNotLast, missingElse, needless } from "../recovery/habits.js";
import { missingBang } from "../recovery/macros.js";
import { describe, misspelled } from "../recovery/mistake.js";
import { ELSE_IF_SPELLINGS } from "../recovery/spellings.js";
import { ExpressionParser, nameOf, type Rule } from "./expression-parser.js";
import { GUESSING_DISTANCE } from "./recovering-parser.js";

const CASES = "write `cases { condition => value, else => value }`";
const LAYERS = "write `layers(2) { first, second }`, with the number of inputs in parentheses";

/** The expressions that begin with a keyword. */
export abstract class FormParser extends ExpressionParser {
  protected abstract readonly block: Rule<Expression>;

  protected readonly openForm: Rule<Expression> = this.RULE("openForm", () =>
    this.OR([{ ALT: () => this.SUBRULE(this.choice) }, { ALT: () => this.SUBRULE(this.forall) }]),
  );

  protected readonly closedForm: Rule<Expression> = this.RULE("closedForm", () =>
    this.OR([
      { ALT: () => this.SUBRULE(this.block) },
      { ALT: () => this.SUBRULE(this.cases) },
      { ALT: () => this.SUBRULE(this.layers) },
      { ALT: () => this.SUBRULE(this.macro) },
    ]),
  );

  /** (if condition then value else)+ value */
  private readonly choice = this.RULE("choice", (): Expression => {
    const start = this.next.startOffset;
    const branches: Branch[] = [];
    let hasElse = true;
    this.AT_LEAST_ONE({
      GATE: () => hasElse,
      DEF: () => {
        const first = this.CONSUME(keyword.if);
        const condition = this.value(1, "condition");
        this.expect(2, keyword.then, "write `if condition then a else b`");
        const value = this.value(3);
        branches.push({ kind: "branch", condition, value, ...this.rangeFrom(first) });
        hasElse = this.accept(4, keyword.else) || this.recoverElse(first);
        if (hasElse && this.at(Colon)) this.skipColonAfterElse(first);
      },
    });
    const otherwise = hasElse ? this.value(5, this.place) : this.hole();
    return { kind: "if", branches, otherwise, start, end: endOf(this.previous) };
  });

  /** Python's `if c: a else: b` is one mistake. */
  private skipColonAfterElse(ifToken: Token): void {
    const earlier = this.file.mistakes.at(-1);
    if (earlier?.fix && earlier.start > ifToken.startOffset)
      earlier.fix.edits.push({ ...rangeOf(this.next), text: "" });
    else this.report(needless(this.next, "a value", "write `if condition then a else b`"));
    this.SKIP_TOKEN();
  }

  private recoverElse(ifToken: Token): boolean {
    if (ELSE_IF_SPELLINGS.has(this.next.image)) {
      this.report(misspelled(this.file.source, this.next, "else if"));
      retype(this.next, keyword.if);
      return true;
    }
    if (this.acceptStandIn(keyword.else) || this.skipTo(keyword.else, "`else`")) return true;
    const endsHere =
      this.atItemEnd() || this.at(keyword.then) || startsLine(this.file.source, this.next.startOffset);
    if (endsHere) this.fail(missingElse(ifToken, endOf(this.previous)));
    else this.failExpecting("`else`");
    return false;
  }

  /** forall binder, … : condition */
  private readonly forall = this.RULE("forall", (): Expression => {
    const first = this.CONSUME(keyword.forall);
    const binders: Binder[] = [];
    let hasMore = true;
    this.MANY({
      GATE: () => hasMore && this.startsName(),
      DEF: () => {
        binders.push(this.SUBRULE(this.binder));
        hasMore = this.accept(1, Comma);
      },
    });
    if (binders.length === 0) this.failExpecting("a name");
    if (!this.at(Colon)) this.ACTION(() => this.skipBinders());
    this.expect(2, Colon, "write `forall x in set: condition`");
    const body = this.value(3, this.place);
    return { kind: "forall", binders, body, ...this.rangeFrom(first) };
  });

  /** The commas among binders do not end the item, so `expect` would not look past them. */
  private skipBinders(): void {
    const isColon = (token: Token): boolean => is(token, Colon);
    if (!isColon(this.LA(this.search(isColon, GUESSING_DISTANCE)))) return;
    this.failExpecting("`:`");
    this.skipUntil(isColon);
  }

  private readonly binder = this.RULE("binder", (): Binder => {
    const { name, width, start } = this.SUBRULE(this.parameter);
    if (this.next.image === "∈") this.mendOperator();
    const set = this.accept(1, keyword.in) ? this.value(2) : undefined;
    return { kind: "binder", name, width, set, start, end: endOf(this.previous) };
  });

  /** name, or name[width] */
  protected readonly parameter = this.RULE("parameter", (): Parameter => {
    const name: Name = nameOf(this.CONSUME(Identifier));
    const width = this.OPTION(() => {
      this.CONSUME(LeftBracket);
      const value = this.value(1);
      this.close(2, RightBracket);
      return value;
    });
    return { kind: "parameter", name, width, start: name.start, end: endOf(this.previous) };
  });

  private readonly cases = this.RULE("cases", (): Expression => {
    const first = this.CONSUME(keyword.cases);
    const mistakes = this.file.mistakes.length;
    const arms = this.opens(1, LeftBrace, CASES)
      ? this.list(2, {
          what: "an arm",
          closer: RightBrace,
          starts: () => this.at(keyword.else) || this.startsOperand(),
          item: () => this.SUBRULE(this.arm),
          holds: Arrow,
          clearWithoutCommas: true,
        })
      : [];
    const early = arms.find((arm, i) => arm.condition === undefined && i < arms.length - 1);
    if (early && this.file.mistakes.length === mistakes) this.guess(elseNotLast(early));
    else if (early) this.guessed = true;
    return { kind: "cases", arms, ...this.rangeFrom(first) };
  });

  private readonly arm = this.RULE("arm", (): Arm => {
    const first = this.next;
    const condition = this.OR<Expression | undefined>([
      { ALT: () => void this.CONSUME(keyword.else) },
      { ALT: () => this.SUBRULE(this.expression, { ARGS: ["arm"] }) },
    ]);
    this.expect(
      1,
      Arrow,
      "an arm is written `condition => value`; digits are grouped as `10_000`, not with commas",
    );
    const value = this.value(2);
    return { kind: "arm", condition, value, ...this.rangeFrom(first) };
  });

  private readonly layers = this.RULE("layers", (): Expression => {
    const first = this.CONSUME(keyword.layers);
    const hasWidth = this.opens(1, LeftParen, LAYERS);
    const width = hasWidth ? this.soleArgument(2) : this.hole();
    const layers = this.opens(5, LeftBrace, LAYERS)
      ? this.list(6, {
          what: "a layer",
          closer: RightBrace,
          starts: () => this.startsOperand(),
          item: () => this.SUBRULE(this.expression),
          clearWithoutCommas: true,
        })
      : [];
    return { kind: "layers", width, layers, ...this.rangeFrom(first) };
  });

  private readonly macro = this.RULE("macro", (): Expression => {
    const name = this.CONSUME(MacroName);
    if (!this.accept(1, Bang)) this.guess(missingBang(name));
    const macro = name.image === "aff" ? "aff" : "poly";
    const hint = macro === "aff" ? "write `aff!(M + b)`" : "write `poly!(M < b)`";
    const body = this.opens(2, LeftParen, hint) ? this.soleArgument(3, hint) : this.hole();
    return { kind: "macro", macro, body, ...this.rangeFrom(name) };
  });

  /** value ,? ) */
  private soleArgument(index: number, hint = LAYERS): Expression {
    const value = this.value(index);
    if (this.accept(index + 1, Comma) && !this.at(RightParen)) {
      const message = "expected `)`, found a second argument";
      this.ACTION(() => this.fail({ code: "unexpected-token", message, hint, ...rangeOf(this.previous) }));
    }
    this.close(index + 2, RightParen);
    return value;
  }

  /** Reads the bracket that a form demands. Without it, the rest of the item cannot be understood. */
  protected opens(index: number, opener: TokenType, hint: string): boolean {
    if (this.accept(index, opener)) return true;
    const place = this.atItemEnd() ? this.previous : this.next;
    const message = `expected \`${opener.LABEL}\`, found ${describe(this.next)}`;
    this.fail({ code: "missing-token", message, hint, ...rangeOf(place) });
    this.skipItem();
    return false;
  }
}
