import type { Block, Forall, Node } from "../../../grammar/ast.js";
import { childrenOf } from "../../../grammar/children.js";
import type { Context } from "../context.js";
import { Scope } from "../scope.js";
import { UNKNOWN } from "../values.js";
import { lookUp } from "./names.js";

/** Text that did not parse is not checked, but the editor can still follow its names. */
export function noteNames(cx: Context, node: Node): void {
  if (node.kind === "name") lookUp(cx, node);
  else if (node.kind === "block" || node.kind === "forall") noteScope(cx, node);
  else for (const child of childrenOf(node)) noteNames(cx, child);
}

function noteScope(cx: Context, node: Block | Forall): void {
  const outer = cx.scope;
  cx.scope = new Scope(outer);
  for (const part of childrenOf(node)) {
    if (part.kind !== "let" && part.kind !== "binder") {
      noteNames(cx, part);
      continue;
    }
    for (const child of childrenOf(part)) if (child !== part.name) noteNames(cx, child);
    cx.declare(part.name, UNKNOWN, part.kind === "let" ? "local" : "binder", {
      start: part.end,
      end: node.end,
    });
  }
  cx.scope = outer;
}
