import type { Region, TreeNode, TreePart } from "../../lsp/protocol.js";

/** The part of a tree that has been loaded, and which of its nodes are open. */
export class FoldedTree {
  readonly root?: TreeNode;
  readonly count: TreePart["count"];
  readonly of: TreePart["of"];
  /** The nodes from the root to the chosen region. They are open while it is chosen. */
  path = new Set<number>();
  private readonly nodes = new Map<number, TreeNode>();
  private readonly opened = new Set<number>();
  private readonly closed = new Set<number>();
  private end?: number;

  constructor(top: TreePart) {
    [this.root] = top.nodes;
    this.count = top.count;
    this.of = top.of;
    this.unfold(top.nodes);
  }

  /** Opens each of the nodes whose children came with it. */
  unfold(nodes: TreeNode[]): void {
    this.add(nodes);
    const came = new Set(nodes.map(({ id }) => id));
    for (const { id, children } of nodes) {
      if (!came.has(children[0])) continue;
      this.opened.add(id);
      this.closed.delete(id);
    }
  }

  fold(id: number): void {
    this.opened.delete(id);
    this.closed.add(id);
  }

  light(region?: Region): void {
    this.add(region?.nodes ?? []);
    this.path = new Set(region?.path);
    this.end = region?.path.at(-1);
    for (const id of this.path) if (id !== this.end) this.closed.delete(id);
  }

  isEnd(id: number): boolean {
    return id === this.end;
  }

  isOpen({ id }: TreeNode): boolean {
    return !this.closed.has(id) && (this.opened.has(id) || (this.path.has(id) && id !== this.end));
  }

  shownChildren(node: TreeNode): TreeNode[] {
    return this.isOpen(node) ? node.children.flatMap((child) => this.nodes.get(child) ?? []) : [];
  }

  private add(nodes: TreeNode[]): void {
    for (const node of nodes) this.nodes.set(node.id, node);
  }
}
