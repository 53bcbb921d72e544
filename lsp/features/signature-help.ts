import type { ParameterInformation, SignatureHelp } from "vscode-languageserver";
import { BUILTINS } from "../../compiler/check/builtins/table.js";
import type { Lexeme } from "../../grammar/tokenize.js";
import type { Analysis } from "../workspace/analysis.js";
import { markdown } from "./describe.js";
import { codeBefore, openBrackets } from "./lexemes.js";

interface Callee {
  name: string;
  lists: string[][];
  doc?: string;
}

/** Reads lexemes and not the tree, since a call that is being typed seldom parses. */
export function signatureHelp(analysis: Analysis, offset: number): SignatureHelp | undefined {
  const code = codeBefore(analysis, offset);
  for (const { at, commas } of openBrackets(code)) {
    if (code[at].text !== "(") continue;
    // In `leaky_relu(0.1)(x)`, the name stands before an earlier list.
    const isSecondList = code[at - 1]?.text === ")";
    const [first] = isSecondList ? openBrackets(code, at - 1) : [{ at }];
    const name = first && code[first.at - 1];
    if (name?.kind !== "name" || code[first.at - 2]?.text === "fn") continue;
    const callee = calleeOf(analysis, name);
    if (callee) return helpFor(callee, isSecondList ? 1 : 0, commas);
  }
  return undefined;
}

function calleeOf({ index }: Analysis, lexeme: Lexeme): Callee | undefined {
  const name = lexeme.text.normalize();
  const symbol = index.symbolsInScope(lexeme.start).find((each) => each.name === name);
  if (symbol?.parameterLists) return { name, lists: symbol.parameterLists, doc: symbol.doc };
  if (symbol) {
    const input = symbol.kind === "function" && symbol.describe().shape?.split(" → ")[0];
    return input ? { name, lists: [[`x: ${input}`]], doc: symbol.doc } : undefined;
  }
  const builtin = BUILTINS.get(name);
  if (!builtin) return undefined;
  const lists = [...builtin.signature.matchAll(/\((.*?)\)/g)].map(([, list]) => list.split(", "));
  return { name, lists, doc: builtin.doc };
}

function helpFor({ name, lists, doc }: Callee, list: number, commas: number): SignatureHelp | undefined {
  if (list >= lists.length) return undefined;
  let label = name;
  const parameters: ParameterInformation[] = [];
  for (const names of lists) {
    label += "(";
    for (const [place, parameter] of names.entries()) {
      if (place > 0) label += ", ";
      parameters.push({ label: [label.length, label.length + parameter.length] });
      label += parameter;
    }
    label += ")";
  }
  const activeParameter = lists.slice(0, list).flat().length + Math.min(commas, lists[list].length - 1);
  const documentation = doc ? markdown([doc]) : undefined;
  return { signatures: [{ label, parameters, documentation }], activeSignature: 0, activeParameter };
}
