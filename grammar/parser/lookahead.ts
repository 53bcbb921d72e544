import {
  Alternation,
  type BaseParser,
  type ILookaheadStrategy,
  type IOrAlt,
  type IProduction,
  type IProductionWithOccurrence,
  NonTerminal,
  Option,
  Repetition,
  RepetitionMandatory,
  type Rule,
  Terminal,
} from "chevrotain";
import type { Token } from "../lexer/tokens.js";

type Peeking = BaseParser & { LA(distance: number): Token };

/** The productions that hold others. */
type Composite = IProduction & { definition: IProduction[] };

/**
 * Decides by the next token alone, from tables built at first use. Chevrotain's general analysis
 * decides the same for this grammar, as a test checks, but takes longer than parsing a small file.
 */
export const oneTokenLookahead: ILookaheadStrategy = {
  validate: () => [],

  buildLookaheadForAlternation({ rule, prodOccurrence }) {
    let choices: Set<number>[] | undefined;
    return function (this: BaseParser, alternatives?: IOrAlt<unknown>[]) {
      choices ??= find(rule, Alternation, prodOccurrence).definition.map((choice) => startsOf([choice]));
      const next = (this as Peeking).LA(1).tokenTypeIdx;
      for (let i = 0; i < choices.length; i++) {
        if (choices[i].has(next) && alternatives?.[i].GATE?.call(this) !== false) return i;
      }
      return undefined;
    };
  },

  buildLookaheadForOptional({ rule, prodOccurrence, prodType }) {
    const kind =
      prodType === "Option" ? Option : prodType === "Repetition" ? Repetition : RepetitionMandatory;
    let starts: Set<number> | undefined;
    return function (this: BaseParser) {
      starts ??= startsOf(find(rule, kind, prodOccurrence).definition);
      return starts.has((this as Peeking).LA(1).tokenTypeIdx);
    };
  },
};

function find(
  rule: Rule,
  kind: new (...args: never[]) => IProductionWithOccurrence,
  occurrence: number,
): Composite {
  const pending = [...rule.definition];
  for (const production of pending) {
    if (production instanceof Terminal || production instanceof NonTerminal) continue;
    if (production instanceof kind && production.idx === occurrence)
      return production as IProduction as Composite;
    pending.push(...(production as Composite).definition);
  }
  throw new Error(`rule ${rule.name} has no ${kind.name} ${occurrence}`);
}

/** The types of the tokens that can start a sequence. */
function startsOf(sequence: IProduction[]): Set<number> {
  const starts = new Set<number>();
  addStarts(sequence, starts);
  return starts;
}

/** Tells whether the sequence can be empty. */
function addStarts(sequence: IProduction[], starts: Set<number>): boolean {
  return sequence.every((production) => {
    if (production instanceof Terminal) {
      const { tokenTypeIdx, categoryMatches = [] } = production.terminalType;
      for (const type of [tokenTypeIdx as number, ...categoryMatches]) starts.add(type);
      return false;
    }
    const { definition } = production as Composite;
    if (production instanceof Alternation)
      return definition.map((choice) => addStarts([choice], starts)).includes(true);
    return addStarts(definition, starts) || production instanceof Option || production instanceof Repetition;
  });
}
