import type {
  AssertDeclaration,
  Declaration,
  Expression,
  FnDeclaration,
  ImportDeclaration,
  LetDeclaration,
  Name,
  Parameter,
} from "../ast.js";
import { startsLine } from "../lexer/patterns.js";
import {
  Equals,
  endOf,
  Identifier,
  is,
  isEnd,
  keyword,
  LeftBrace,
  LeftParen,
  OperandStart,
  RightBrace,
  RightParen,
  rangeOf,
  retype,
  Semicolon,
  Text,
  type Token,
} from "../lexer/tokens.js";
import { missingResult, notLocal, wrongDeclarationKeyword } from "../recovery/habits.js";
import { describe, type Mistake, removing } from "../recovery/mistake.js";
import { missingKeyword } from "../recovery/segments.js";
import { nameOf, type Rule } from "./expression-parser.js";
import { FormParser } from "./form-parser.js";
import type { Place } from "./mending-parser.js";
import { asError, type FileContext } from "./recovering-parser.js";

const IMPORT = 'write `import { a, b } from "./other.pwl"`';

/** The whole grammar: declarations, and the blocks that hold them. */
export class DeclarationParser extends FormParser {
  constructor(options: { validate: boolean }) {
    super(options.validate);
    this.performSelfAnalysis();
  }

  /**
   * Reads one declaration whose brackets are balanced; undefined if it declares nothing.
   * @param muted Whether an error was found in it already that makes others meaningless.
   */
  read(tokens: Token[], file: FileContext, muted: boolean): Declaration | undefined {
    this.input = tokens;
    Object.assign(this, { file, muted, lost: false, guessed: false, commaless: undefined });
    this.mendKeyword();
    const declaration = this.declaration();
    this.input = [];
    return declaration;
  }

  private mendKeyword(): void {
    const [first, name, following] = [this.LA(1), this.LA(2), this.LA(3)];
    const isLetWithParameters = is(first, keyword.let) && is(following, LeftParen);
    if (!is(name, Identifier) || !(isLetWithParameters || (is(first, keyword.fn) && is(following, Equals))))
      return;
    const right = isLetWithParameters ? "fn" : "let";
    this.report(wrongDeclarationKeyword(first, right));
    this.muted = true;
    retype(first, keyword[right]);
  }

  private readonly declaration = this.RULE("declaration", (): Declaration | undefined => {
    const result = this.OPTION(() =>
      this.OR<Declaration>([
        { ALT: () => this.SUBRULE(this.letDeclaration, { ARGS: ["other"] }) },
        { ALT: () => this.SUBRULE(this.fnDeclaration) },
        { ALT: () => this.SUBRULE(this.importDeclaration) },
        { ALT: () => this.SUBRULE(this.assertDeclaration) },
      ]),
    );
    const isEnded = this.OPTION1(() => this.CONSUME(Semicolon)) !== undefined;
    return this.ACTION(() => this.finish(result, isEnded));
  });

  private finish(declaration: Declaration | undefined, isEnded: boolean): Declaration | undefined {
    const stray = this.next;
    if (!isEnd(stray)) {
      const standsAlone = is(stray, OperandStart) && startsLine(this.file.source, stray.startOffset);
      if (declaration === undefined || isEnded || standsAlone) this.report(notADeclaration(stray));
      else this.failExpecting("an operator or the next declaration");
      // An indented line was more likely meant to go on with this declaration.
      if (standsAlone && /[ \t]/.test(this.file.source[stray.startOffset - 1] ?? "")) this.guessed = true;
      while (!isEnd(this.next)) this.SKIP_TOKEN();
    }
    if (declaration === undefined) return undefined;
    if (this.guessed || this.muted) distrust(declaration, endOf(this.previous));
    return "name" in declaration && declaration.name.text === "" ? undefined : declaration;
  }

  /** let name = value */
  private readonly letDeclaration = this.RULE("letDeclaration", (place: Place): LetDeclaration => {
    const first = this.CONSUME(keyword.let);
    const before = this.file.mistakes.length;
    const name = this.declaredName(1);
    this.expect(2, Equals, "write `let name = value`");
    const value = this.value(3, place);
    return { kind: "let", name, value, ...this.common(first), broken: this.file.mistakes.length > before };
  });

  /** fn name(constants)?(parameters) = body */
  private readonly fnDeclaration = this.RULE("fnDeclaration", (): FnDeclaration => {
    const first = this.CONSUME(keyword.fn);
    const name = this.declaredName(1);
    const firstList = this.OPTION2(() => this.SUBRULE(this.parameters));
    if (firstList === undefined) this.failExpecting("`(` and the parameters");
    const secondList = this.OPTION3(() => this.SUBRULE1(this.parameters));
    this.expect(4, Equals, "write `fn name(x) = value`");
    const body = this.value(5);
    const lists = secondList
      ? { constants: firstList, parameters: secondList }
      : { parameters: firstList ?? [] };
    return { kind: "fn", name, ...lists, body, ...this.common(first) };
  });

  private readonly parameters = this.RULE("parameters", (): Parameter[] => {
    this.CONSUME(LeftParen);
    const item = (): Parameter => this.SUBRULE(this.parameter);
    return this.list(1, { what: "a parameter", closer: RightParen, starts: () => this.startsName(), item });
  });

  /** import { name, … } from "path" */
  private readonly importDeclaration = this.RULE("importDeclaration", (): ImportDeclaration => {
    const first = this.CONSUME(keyword.import);
    // Names without braces are kept, so that their uses are not reported as unknown.
    const bare = this.ACTION(() => this.bareNames());
    const item = (): Name => nameOf(this.CONSUME(Identifier));
    const names = this.opens(1, LeftBrace, IMPORT)
      ? this.list(2, { what: "a name", closer: RightBrace, starts: () => this.startsName(), item })
      : bare;
    this.expect(4, keyword.from, IMPORT);
    const path = this.OPTION5(() => this.stringOf(this.CONSUME(Text)));
    if (path === undefined) this.failExpecting("a path in double quotes");
    return { kind: "import", names, path, ...this.common(first) };
  });

  private bareNames(): Name[] {
    const names: Name[] = [];
    for (let i = 1; is(this.LA(i), Identifier); i += 2) {
      names.push(nameOf(this.LA(i)));
      if (this.LA(i + 1).image !== ",") break;
    }
    return names;
  }

  /** assert "label"? condition */
  private readonly assertDeclaration = this.RULE("assertDeclaration", (): AssertDeclaration => {
    const first = this.CONSUME(keyword.assert);
    const label = this.OPTION(() => this.stringOf(this.CONSUME(Text)));
    if (label && /^[:,]$/.test(this.next.image)) {
      const message = `expected a condition after the label, found ${describe(this.next)}`;
      const hint = 'write `assert "label" condition`';
      this.report({
        code: "unexpected-token",
        message,
        hint,
        fix: removing(this.next),
        ...rangeOf(this.next),
      });
      this.SKIP_TOKEN();
    }
    const condition = this.value(1);
    return { kind: "assert", label, condition, ...this.common(first) };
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
      const message = "expected `}` after the block's value, found `;`";
      const hint = "`;` may only follow a `let`";
      this.report({
        code: "unexpected-token",
        message,
        hint,
        fix: removing(this.next),
        ...rangeOf(this.next),
      });
      this.SKIP_TOKEN();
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
  private declaredName(index: number): Name {
    this.startsName();
    const name = this.option(index, () => nameOf(this.consume(index, Identifier)));
    if (name) return name;
    this.failExpecting("a name");
    return { kind: "name", text: "", start: endOf(this.previous), end: endOf(this.previous) };
  }

  private common(first: Token): Pick<Declaration, "doc" | "broken" | "start" | "end"> {
    return { doc: this.file.docs.get(first.startOffset), broken: false, ...this.rangeFrom(first) };
  }
}

/** Keeps the checker from judging a value that may not be what was meant. */
function distrust(declaration: Declaration, end: number): void {
  declaration.end = Math.max(declaration.end, end);
  if (declaration.kind === "let") declaration.value = asError(declaration.value, end);
  else if (declaration.kind === "fn") declaration.body = asError(declaration.body, end);
  else if (declaration.kind === "assert") declaration.condition = asError(declaration.condition, end);
  else declaration.path = undefined;
}

function notADeclaration(token: Token): Mistake {
  const hint = is(token, keyword.from)
    ? IMPORT
    : is(token, Semicolon)
      ? "remove it"
      : "a declaration starts with `let`, `fn`, `import` or `assert`; to go on with the last one, add an operator";
  return {
    code: "unexpected-token",
    message: `expected a declaration, found ${describe(token)}`,
    hint,
    ...rangeOf(token),
  };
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
