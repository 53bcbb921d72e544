// Each list is given its meaning as soon as it closes, so nesting of any depth takes no recursion.

import { quote, unsupported } from "../faults.js";
import { parseDecimal } from "../text/lines.js";
import { CONNECTIVES, compared, type Formula, joined, RELATIONS } from "./formulas.js";
import { ARITHMETIC, constantTerm, type Term, variableTerm } from "./terms.js";
import { Misread, tokensOf, type Word } from "./tokens.js";
import { Variables, type Widths } from "./variables.js";

/** A file's assertions, which together describe the unsafe set. */
export interface Query {
  variables: Variables;
  assertions: Formula[];
}

/** `empty` is `()`, and `done` is a command that has had its effect. */
type Item = Word | Term | Formula | { kind: "empty" | "done"; at: number };

interface List {
  at: number;
  items: Item[];
}

/** Commands of SMT-LIB that say nothing about the unsafe set. */
const IGNORED = ["set-logic", "set-info", "set-option", "check-sat", "get-model", "exit"];
const IN_A_NETWORK = ["declare-input", "declare-output"];
const ONE_NETWORK = "state a claim about several networks or hidden layers as an assertion in a .pwl file";

export function parseQuery(text: string, widths: Widths): Query {
  const parser = new Parser(widths);
  const open: List[] = [];
  for (const token of tokensOf(text)) {
    if (token.kind === "open") open.push({ at: token.at, items: [] });
    else if (token.kind === "word") {
      if (open.length === 0)
        throw new Misread(
          token.at,
          `${quote(token.text)} stands outside any command`,
          "comments start with ;",
        );
      if (token.text === "declare-network") parser.beginNetwork(token);
      open[open.length - 1].items.push(token);
    } else {
      const list = open.pop();
      if (!list) throw new Misread(token.at, 'this ")" closes nothing');
      const item = parser.close(list, open.at(-1));
      open.at(-1)?.items.push(item);
    }
  }
  if (open.length > 0) throw new Misread(open[0].at, 'this "(" is never closed', "is the file cut short?");
  if (parser.assertions.length === 0) throw new Misread(0, "it has no (assert …)");
  parser.variables.checkComplete(0);
  return parser;
}

function headOf(list: List | undefined): string | undefined {
  const head = list?.items[0];
  return head?.kind === "word" ? head.text : undefined;
}

class Parser implements Query {
  readonly variables: Variables;
  readonly assertions: Formula[] = [];
  private networks = 0;

  constructor(private readonly widths: Widths) {
    this.variables = new Variables(widths);
  }

  beginNetwork({ at }: Word): void {
    if (++this.networks > 1)
      throw new Misread(
        at,
        "VNN-LIB 2.0 queries about several networks are not supported",
        ONE_NETWORK,
        unsupported,
      );
  }

  close(list: List, parent: List | undefined): Item {
    const { at } = list;
    const head = headOf(list);
    const operands = list.items.slice(1);
    if (head === undefined) {
      if (list.items.length === 0 && parent) return { kind: "empty", at };
      throw new Misread(at, "a name or an operator must come first in a list");
    }
    if (head === "declare-hidden")
      throw new Misread(at, "the hidden nodes of VNN-LIB 2.0 are not supported", ONE_NETWORK, unsupported);
    if (IN_A_NETWORK.includes(head) && headOf(parent) === "declare-network")
      this.declareTensor(head, operands, at);
    else if (parent) return this.expression(head, operands, at);
    else this.command(head, operands, at);
    return { kind: "done", at };
  }

  private command(head: string, operands: Item[], at: number): void {
    if (head === "assert") {
      if (operands.length !== 1)
        throw new Misread(at, '"assert" takes one formula', "join several with (and …)");
      this.assertions.push(this.formula(operands[0]));
    } else if (head === "declare-const" || head === "declare-fun") {
      const [name, type] = twoWords(
        operands.filter(({ kind }) => kind !== "empty"),
        at,
        "(declare-const X_0 Real)",
      );
      this.variables.declareScalar(name, type);
    } else if (head === "vnnlib-version") {
      const version = operands[0]?.kind === "word" ? operands[0].text : "";
      if (!/^<?[12]\.\d+>?$/.test(version))
        throw new Misread(
          at,
          `VNN-LIB version ${quote(version)} is not supported`,
          "versions 1 and 2 are",
          unsupported,
        );
    } else if (head !== "declare-network" && !IGNORED.includes(head)) {
      throw new Misread(at, `the command ${quote(head)} is not supported`, undefined, unsupported);
    }
  }

  private declareTensor(head: string, operands: Item[], at: number): void {
    const [name, type] = twoWords(operands, at, `(${head} X float32 [1, 5])`);
    this.variables.declareTensor(head === "declare-input" ? "input" : "output", name, type);
  }

  private expression(head: string, operands: Item[], at: number): Term | Formula {
    const terms = (): Term[] => operands.map((operand) => this.term(operand));
    const arithmetic = ARITHMETIC.get(head);
    if (arithmetic && operands.length === 0) throw new Misread(at, `${quote(head)} needs an operand`);
    if (arithmetic) return arithmetic(terms(), at);
    const relation = head.replace("≤", "<=").replace("≥", ">=");
    if (RELATIONS.includes(relation)) return compared(relation, terms(), at, this.widths.inDim);
    const connective = CONNECTIVES.get(head);
    if (connective)
      return connective(
        operands.map((operand) => this.formula(operand)),
        at,
      );
    if (head === "assert" || head.startsWith("declare-"))
      throw new Misread(at, `${quote(head)} stands inside another command`, 'is a ")" missing before it?');
    const hint = `formulas are made of ${[...CONNECTIVES.keys(), ...RELATIONS, ...ARITHMETIC.keys()].join(" ")}`;
    throw new Misread(at, `the operator ${quote(head)} is not supported`, hint, unsupported);
  }

  private term(item: Item): Term {
    if (item.kind === "term") return item;
    if (item.kind !== "word") throw new Misread(item.at, "a number or a variable is expected here");
    const number = item.indices ? Number.NaN : parseDecimal(item.text);
    if (!Number.isNaN(number)) return constantTerm(item.at, number);
    if (/^-?\d+,\d+$/.test(item.text))
      throw new Misread(item.at, `${quote(item.text)} is not a number`, "write it with a decimal point");
    return variableTerm(item.at, this.variables.numberOf(item));
  }

  private formula(item: Item): Formula {
    if (item.kind === "formula") return item;
    if (item.kind === "word" && (item.text === "true" || item.text === "false"))
      return joined(item.text === "true" ? "and" : "or", [], item.at);
    throw new Misread(item.at, "a formula is expected here", "write a comparison, as in (<= X_0 1)");
  }
}

function twoWords(operands: Item[], at: number, example: string): [Word, Word] {
  const [name, type] = operands;
  if (operands.length === 2 && name.kind === "word" && type.kind === "word") return [name, type];
  throw new Misread(at, "a declaration takes a name and a type", `write it as in ${example}`);
}
