import type {
  AssertDeclaration,
  Declaration,
  Expression,
  FnDeclaration,
  ImportDeclaration,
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
import { TREE_DEPTH_LIMIT } from "../limits.js";
import { nodePastDepthLimit, tooDeep } from "../recovery/depth.js";
import { IMPORT_HINT, needless, wrongDeclarationKeyword } from "../recovery/habits.js";
import { describe, type Mistake } from "../recovery/mistake.js";
import { BlockParser } from "./block-parser.js";
import { nameOf } from "./expression-parser.js";
import { asError, type FileContext } from "./recovering-parser.js";

/** The whole grammar. Its parts are the classes that this one extends. */
export class DeclarationParser extends BlockParser {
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
    Object.assign(this, {
      file,
      muted,
      lost: false,
      guessed: false,
      commaless: undefined,
      depth: 0,
      deepest: 0,
    });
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
    this.limitDepth(declaration);
    if (this.guessed || this.muted) distrust(declaration, endOf(this.previous));
    return "name" in declaration && declaration.name.text === "" ? undefined : declaration;
  }

  private limitDepth(declaration: Declaration): void {
    // Between two levels of nesting lie at most nine chains and a branch or a binding.
    const isShallow = (this.deepest + 1) * 12 < TREE_DEPTH_LIMIT;
    const node = isShallow ? undefined : nodePastDepthLimit(declaration);
    if (node === undefined) return;
    this.lost = false;
    this.guess(tooDeep({ start: node.start, end: node.start + 1 }, TREE_DEPTH_LIMIT));
    replaceValue(declaration, ({ start, end }) => ({ kind: "error", parts: [], start, end }));
  }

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
    const item = (): Name => this.renamed(nameOf(this.CONSUME(Identifier)));
    const names = this.opens(1, LeftBrace, IMPORT_HINT)
      ? this.list(2, { what: "a name", closer: RightBrace, starts: () => this.startsName(), item })
      : bare;
    this.expect(4, keyword.from, IMPORT_HINT);
    const path = this.OPTION5(() => this.stringOf(this.CONSUME(Text)));
    if (path === undefined) this.failExpecting("a path in double quotes");
    return { kind: "import", names, path, ...this.common(first) };
  });

  /** `a as b` declares `b`. */
  private renamed(name: Name): Name {
    if (this.next.image !== "as" || !is(this.LA(2), Identifier)) return name;
    this.failExpecting("`,` or `}`");
    this.SKIP_TOKEN();
    this.SKIP_TOKEN();
    return nameOf(this.previous);
  }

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
      this.drop(needless(this.next, "a condition", 'write `assert "label" condition`'));
    }
    const condition = this.value(1);
    return { kind: "assert", label, condition, ...this.common(first) };
  });
}

/** Keeps the checker from judging a value that may not be what was meant. */
function distrust(declaration: Declaration, end: number): void {
  declaration.end = Math.max(declaration.end, end);
  if (declaration.kind === "import") declaration.path = undefined;
  replaceValue(declaration, (value) => asError(value, end));
}

function replaceValue(declaration: Declaration, replace: (value: Expression) => Expression): void {
  if (declaration.kind === "let") declaration.value = replace(declaration.value);
  else if (declaration.kind === "fn") declaration.body = replace(declaration.body);
  else if (declaration.kind === "assert") declaration.condition = replace(declaration.condition);
}

function notADeclaration(token: Token): Mistake {
  const hint = is(token, Semicolon)
    ? "remove it"
    : "a declaration starts with `let`, `fn`, `import` or `assert`; to go on with the last one, add an operator";
  return {
    code: "unexpected-token",
    message: `expected a declaration, found ${describe(token)}`,
    hint,
    ...rangeOf(token),
  };
}
