import { builders } from "prettier/doc";
import type { Chain, Expression } from "../ast.js";
import type { Doc, Position, Printer } from "./lists.js";
import { isMatrix } from "./matrix.js";

const { group, indent, line } = builders;

/** On one line, or else an operand to a line with its operator in front. */
export function printChain(printer: Printer, chain: Chain, position: Position): Doc {
  const { comments } = printer;
  const isGlued = staysGlued(printer, chain, position);
  const inner = isGlued && position === "macro" ? "macro" : "inline";
  // `on` applies to the whole pipeline before it, so they share a margin.
  const first = printer.print(
    chain.operands[0],
    chain.kind === "on" && position === "alone" ? "alone" : inner,
  );
  const rest = chain.operators.map((operator, i): Doc => {
    const operand = chain.operands[i + 1];
    const gap = isGlued ? " " : [comments.endOfLine(operand.start), line, comments.above(operand.start)];
    return [gap, operator.text, " ", printer.print(operand, inner)];
  });
  if (isGlued) return [first, rest];
  return group([first, position === "alone" ? rest : indent(rest)]);
}

/** Whether the operators stay beside the brackets of a literal, as in `] + [0, 1]` and `} on box(0, 1)`. */
export function staysGlued(printer: Printer, chain: Chain, position?: Position): boolean {
  const { operands } = chain;
  if (operands.length > 3) return false;
  if (
    operands.some(
      (operand, i) => i > 0 && printer.comments.anyWithin({ start: operands[i - 1].end, end: operand.start }),
    )
  ) {
    return false;
  }
  if (chain.kind === "on" || chain.kind === "pipeline") {
    const [first] = operands;
    const isBlock = first.kind === "layers" || (chain.kind === "on" && first.kind === "macro");
    return operands.length === 2 && (isBlock || (first.kind === "pipeline" && staysGlued(printer, first)));
  }
  return position === "macro" || operands.some((operand) => isBuiltOnMatrix(printer, operand));
}

export function isBuiltOnMatrix(printer: Printer, node: Expression): boolean {
  return isMatrix(node) || ((node.kind === "sum" || node.kind === "product") && staysGlued(printer, node));
}
