import { builders } from "prettier/doc";
import type { Node } from "../ast.js";
import type { CommentQueue } from "./comments.js";

export type Doc = builders.Doc;
const { fill, group, hardline, ifBreak, indent, line, softline } = builders;

/** What the printers of the several forms share. */
export interface Printer {
  readonly source: string;
  readonly comments: CommentQueue;
  /** A node with the comments around it. */
  print(node: Node, position?: Position): Doc;
}

/** A node that stands `alone` has lines of its own, so a chain there needs no further indent. */
export type Position = "alone" | "inline" | "macro";

export interface ListStyle<Item> {
  brackets: "()" | "[]" | "{}";
  /** The offset of the closing bracket. */
  close: number;
  /** `lines`: always an item to a line. `fill`: as many as fit. Otherwise all on one line, or one to a line. */
  layout?: "lines" | "fill";
  /** What follows an item. By default a comma, and after the last only if it ends a line. */
  separator?: (item: Item, isLast: boolean) => Doc;
  print?: (item: Item, index: number) => Doc;
}

const comma = (_item: unknown, isLast: boolean): Doc => (isLast ? ifBreak(",") : ",");

export function printList<Item extends Node>(
  printer: Printer,
  items: readonly Item[],
  style: ListStyle<Item>,
): Doc {
  const [open, close] = style.brackets;
  if (items.length === 0 && !printer.comments.anyBefore(style.close)) return style.brackets;
  const edge = open === "{" ? line : softline;
  // A filled list is laid out item by item, so its last comma must ask the list whether it broke.
  const id = Symbol("list");
  const lastComma = (_item: Item, isLast: boolean): Doc => (isLast ? ifBreak(",", "", { groupId: id }) : ",");
  const parts = printItems(
    printer,
    items,
    style.layout === "fill" ? { ...style, separator: lastComma } : style,
  );
  const body = style.layout === "fill" ? fill(parts) : parts;
  return group([open, indent([edge, body]), edge, close], { id, shouldBreak: style.layout === "lines" });
}

/** Items and the line breaks between them, in turn, and then any comments before the end. */
export function printItems<Item extends Node>(
  printer: Printer,
  items: readonly Item[],
  style: Omit<ListStyle<Item>, "brackets">,
): Doc[] {
  const { comments } = printer;
  const { separator = comma, print = (item: Item): Doc => printer.print(item) } = style;
  const parts: Doc[] = [];
  const breakBefore = (offset: number, isForced: boolean): Doc => {
    if (style.layout === "lines" && comments.blankLineBefore(offset)) return [hardline, hardline];
    return isForced || style.layout === "lines" ? hardline : line;
  };
  items.forEach((item, i) => {
    const isLast = i === items.length - 1;
    const next = isLast ? style.close : items[i + 1].start;
    const content = [print(item, i), separator(item, isLast)];
    const isForced = isLast || comments.breakBetween(item.end, next);
    parts.push([content, comments.endOfLine(next)]);
    if (!isLast || comments.anyBefore(next)) parts.push(breakBefore(next, isForced));
  });
  if (comments.anyBefore(style.close)) parts.push(comments.dangling(style.close));
  return parts;
}

/** One node in brackets that take no trailing comma. */
export function printEnclosed(printer: Printer, node: Node, brackets: "()" | "[]", close: number): Doc {
  const print = (): Doc => printer.print(node, "alone");
  return printList(printer, [node], { brackets, close, separator: () => "", print });
}

/** The same, with the brackets kept against the node, unless a comment needs a line between them. */
export function printHugged(
  printer: Printer,
  node: Node,
  brackets: "()" | "[]",
  close: number,
  position?: Position,
): Doc {
  if (!canHug(printer, node, close)) return printEnclosed(printer, node, brackets, close);
  return [brackets[0], printer.print(node, position), brackets[1]];
}

export function canHug({ comments }: Printer, node: Node, close: number): boolean {
  return !comments.breakBetween(0, node.start) && !comments.anyWithin({ start: node.end, end: close });
}
