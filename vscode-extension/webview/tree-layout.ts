import { hierarchy, tree as tidyTree } from "d3-hierarchy";
import type { TreeNode } from "../../lsp/protocol.js";
import type { FoldedTree } from "./folded-tree.js";

export const LINE_HEIGHT = 16;
export const PADDING = { x: 9, y: 4 };
/** Room for a node's fold button, the edges and their labels. */
const LEVEL_GAP = 34;
const SIBLING_GAP = 12;
const BUTTON_HEIGHT = 22;
const WIDEST_LINE = 200;

/** A node's box, from the middle of its top edge. */
export interface Placed {
  node: TreeNode;
  /** Its text, wrapped. */
  lines: string[];
  x: number;
  y: number;
  width: number;
  height: number;
  parent?: Placed;
}

export interface Bounds {
  left: number;
  top: number;
  right: number;
  bottom: number;
}

export const foldedLabel = ({ regions }: TreeNode): string =>
  `+ ${regions.toLocaleString("en-US")} region${regions === 1 ? "" : "s"}`;

/** The open part of a tree, each node after its parent. */
export function layOut(tree: FoldedTree): Placed[] {
  if (!tree.root) return [];
  const roomOf = ({ node, width }: Placed): number =>
    node.children.length > 0 && !tree.isOpen(node)
      ? Math.max(width, textWidth(foldedLabel(node)) + 8)
      : width;
  const nodes = tidyTree<Placed>()
    .nodeSize([1, 1])
    .separation((a, b) => (roomOf(a.data) + roomOf(b.data)) / 2 + SIBLING_GAP)(
      hierarchy(boxOf(tree.root), ({ node }) => tree.shownChildren(node).map(boxOf)),
    )
    .descendants();

  const tops = [0];
  for (const { data, depth, x, parent } of nodes) {
    Object.assign(data, { x, y: tops[depth], parent: parent?.data });
    tops[depth + 1] = Math.max(tops[depth + 1] ?? 0, data.y + data.height + LEVEL_GAP);
  }
  return nodes.map(({ data }) => data);
}

function boxOf(node: TreeNode): Placed {
  // Among several formulas, a wrapped line would pass for one more.
  const lines = node.lines.length === 1 ? wrapped(node.lines[0]) : node.lines;
  const width = Math.max(16, ...lines.map(textWidth)) + 2 * PADDING.x;
  return { node, lines, x: 0, y: 0, width, height: lines.length * LINE_HEIGHT + 2 * PADDING.y };
}

/** Breaks a formula before a plus or a minus. */
function wrapped(formula: string): string[] {
  const lines: string[] = [];
  for (const term of formula.split(/ (?=[+−] )/)) {
    const longer = `${lines.at(-1)} ${term}`;
    if (lines.length > 0 && textWidth(longer) <= WIDEST_LINE) lines[lines.length - 1] = longer;
    else lines.push(term);
  }
  return lines;
}

/** Folds the lowest levels of a new tree until it fits in a space, but leaves one decision open. */
export function foldToFit(tree: FoldedTree, width: number, height: number): void {
  for (;;) {
    const boxes = layOut(tree);
    const { left, right, top, bottom } = boundsOf(boxes);
    const lowest = boxes.filter(({ y }) => y === boxes[boxes.length - 1].y);
    if ((right - left <= width && bottom - top <= height) || boxes.length - lowest.length < 3) return;
    for (const { parent } of lowest) if (parent) tree.fold(parent.node.id);
  }
}

export function boundsOf(boxes: Placed[]): Bounds {
  const bounds = { left: Infinity, top: Infinity, right: -Infinity, bottom: -Infinity };
  for (const { x, y, width, height, node } of boxes) {
    bounds.left = Math.min(bounds.left, x - width / 2);
    bounds.right = Math.max(bounds.right, x + width / 2);
    bounds.top = Math.min(bounds.top, y);
    bounds.bottom = Math.max(bounds.bottom, y + height + (node.children.length > 0 ? BUTTON_HEIGHT : 0));
  }
  return bounds;
}

let ruler: CanvasRenderingContext2D | null | undefined;

/** In the font that the style sheet gives the tree. */
export function textWidth(text: string): number {
  if (!ruler) {
    ruler = document.createElement("canvas").getContext("2d") as CanvasRenderingContext2D;
    ruler.font = `12px ${getComputedStyle(document.body).fontFamily}`;
  }
  return ruler.measureText(text).width;
}
