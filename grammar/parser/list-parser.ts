import type { TokenType } from "chevrotain";
import {
  Closer,
  Colon,
  Comma,
  endOf,
  Infix,
  is,
  isEnd,
  Minus,
  rangeOf,
  Semicolon,
  type Token,
} from "../lexer/tokens.js";
import { describe, inserting, type Mistake, misspelled } from "../recovery/mistake.js";
import { STAND_INS } from "../recovery/spellings.js";
import { MendingParser } from "./mending-parser.js";

export interface ListForm<Item> {
  /** An item, for messages: "a layer". */
  what: string;
  closer: TokenType;
  /** Mends the next token, and tells whether an item starts with it. */
  starts: () => boolean;
  item: () => Item;
  /** A token that every item has. Without it, what follows an item is not another. */
  holds?: TokenType;
  /** Whether a lost comma leaves no doubt about the items. It does among numbers: `[1 -2 3]`. */
  clearWithoutCommas?: boolean;
}

/** Comma lists. A mistake in one item leaves the others to be read. */
export abstract class ListParser extends MendingParser {
  /** The report on a list with no commas at all. Its like, as in a matrix printed by NumPy, join it. */
  protected commaless?: Mistake;

  /** Reads the items, an optional trailing comma and the closing bracket. */
  protected list<Item>(index: number, form: ListForm<Item>): Item[] {
    const items: Item[] = [];
    const gaps: Token[] = [];
    let hasComma = false;
    this.ACTION(() => this.skipToItem(form));
    this.many(index, () => {
      items.push(form.item());
      const wasLost = this.lost;
      if (this.accept(index, Comma)) {
        hasComma = true;
        // A stray comma has cut an item in two, and the first half was reported.
        if (wasLost && this.at(Infix) && !this.at(Minus)) this.lost = true;
      } else if (!this.at(form.closer)) this.recoverAfterItem(form, gaps);
      this.ACTION(() => this.skipToItem(form));
    });
    if (gaps.length > 0) this.reportGaps(form, gaps, hasComma);
    this.close(index + 1, form.closer);
    return items;
  }

  private skipToItem(form: ListForm<unknown>): void {
    while (!this.at(Closer) && !isEnd(this.next) && !form.starts()) {
      this.failExpecting(form.what);
      this.skipPastComma();
    }
  }

  private recoverAfterItem(form: ListForm<unknown>, gaps: Token[]): void {
    if (!this.lost && this.at(Semicolon) && form.closer.LABEL === "]") {
      this.failExpecting("`,` or `]`");
      this.skipUntil(() => false);
      gaps.length = 0;
    } else if (!this.lost && this.at(Colon) && form.what === "a parameter") {
      // The other parameters and the result will have types too.
      this.failExpecting("`,` or `)`");
      this.muted = true;
      this.skipPastComma();
    } else if (!this.lost && STAND_INS.get(",")?.includes(this.next.image)) {
      this.report(misspelled(this.file.source, this.next, ","));
      this.SKIP_TOKEN();
    } else if (!this.lost && this.startsNextItem(form)) {
      gaps.push(this.previous);
    } else {
      this.failExpecting(`\`,\` or \`${form.closer.LABEL}\``);
      this.skipPastComma();
    }
  }

  /** After an item, `|`, `not` or `for` is more likely a wrong operator than the start of another item. */
  private startsNextItem(form: ListForm<unknown>): boolean {
    return (
      !/^([|!~+]|for$|not$)/.test(this.next.image) &&
      form.starts() &&
      (form.holds === undefined || this.distanceTo(form.holds) > 0)
    );
  }

  private skipPastComma(): void {
    this.skipUntil((token) => is(token, Comma));
    if (!this.at(Comma)) return;
    this.SKIP_TOKEN();
    this.lost = false;
  }

  /** @param gaps The tokens that a comma should follow. */
  private reportGaps(form: ListForm<unknown>, gaps: Token[], hasComma: boolean): void {
    if (!form.clearWithoutCommas) this.guessed = true;
    const isCommaless = !hasComma && (gaps.length > 1 || form.closer.LABEL === "]");
    const wasLost = this.lost;
    this.lost = false;
    for (const gap of gaps) {
      const mistake = missingComma(gap, form);
      if (isCommaless && this.commaless) {
        this.commaless.fix?.edits.push({ start: endOf(gap), end: endOf(gap), text: "," });
        continue;
      }
      if (isCommaless) this.commaless = mistake;
      this.report(mistake);
    }
    this.lost = wasLost;
  }
}

function missingComma(after: Token, form: ListForm<unknown>): Mistake {
  return {
    code: "missing-comma",
    message: `expected \`,\` between ${describe(after)} and the next ${form.what.replace(/^an? /, "")}`,
    hint: "put a comma between the items; spaces and line breaks do not separate them",
    fix: inserting(endOf(after), ","),
    ...rangeOf(after),
  };
}
