import type { JSX } from "preact";
import type { FoldedTree } from "./folded-tree.js";
import { foldedLabel, LINE_HEIGHT, PADDING, type Placed, textWidth } from "./tree-layout.js";

const BUTTON = 14;

const KIND_NAMES = { decision: "If", guard: "Defined only where", terminal: "Value" };

interface Props {
  box: Placed;
  tree: FoldedTree;
}

/** The edge into a node: solid where its parent's inequality holds, and dashed where it does not. */
export function Edge({ box, tree }: Props): JSX.Element | null {
  const { parent, node, x, y } = box;
  if (!parent) return null;
  const top = parent.y + parent.height;
  const turn = y - 16;
  const side = Math.sign(x - parent.x);
  const radius = Math.min(8, Math.abs(x - parent.x));
  const holds = parent.node.children[0] === node.id;
  const d = `M${parent.x} ${top}V${turn}H${x - side * radius}Q${x} ${turn} ${x} ${turn + radius}V${y}`;
  return (
    <g class={`edge ${holds ? "yes" : "no"} ${tree.path.has(node.id) ? "lit" : ""}`}>
      <path d={d} />
      {parent.node.kind === "decision" && (
        <text x={x + side * 5} y={y - 5} text-anchor={holds ? "end" : "start"}>
          {holds ? "yes" : "no"}
        </text>
      )}
    </g>
  );
}

export function NodeBox({
  box,
  tree,
  onChoose,
  onToggle,
}: Props & { onChoose(): void; onToggle(): void }): JSX.Element {
  const { node, x, y, width, height } = box;
  const state = `${tree.path.has(node.id) ? "lit" : ""} ${tree.isEnd(node.id) ? "end" : ""}`;
  const label = `${KIND_NAMES[node.kind]} ${node.lines.join(", ")}`;
  return (
    <g transform={`translate(${x} ${y})`}>
      <g class={`node ${node.kind} ${state}`} {...asButton(label, onChoose)}>
        <title>{label}</title>
        <rect x={-width / 2} width={width} height={height} rx={node.kind === "terminal" ? 12 : 3} />
        {box.lines.map((line, row) => (
          <text y={PADDING.y + (row + 0.5) * LINE_HEIGHT}>{line}</text>
        ))}
      </g>
      {node.children.length > 0 && <FoldButton box={box} tree={tree} onToggle={onToggle} />}
    </g>
  );
}

function FoldButton({ box: { node, height }, tree, onToggle }: Props & { onToggle(): void }): JSX.Element {
  const isOpen = tree.isOpen(node);
  const text = isOpen ? "−" : foldedLabel(node);
  const width = isOpen ? BUTTON : textWidth(text) + 4;
  return (
    <g
      class={isOpen ? "fold" : "fold folded"}
      transform={`translate(0 ${height + (isOpen ? 4 : 11)})`}
      {...asButton(isOpen ? "Fold" : "Unfold", onToggle)}
    >
      <rect x={-width / 2} y={-BUTTON / 2} width={width} height={BUTTON} rx={BUTTON / 2} />
      <text>{text}</text>
    </g>
  );
}

/** SVG has no button element. */
function asButton(label: string, press: () => void) {
  const onKeyDown = (event: KeyboardEvent): void => {
    if (event.key !== "Enter" && event.key !== " ") return;
    event.preventDefault();
    press();
  };
  return { role: "button", tabindex: 0, "aria-label": label, onClick: press, onKeyDown } as const;
}
