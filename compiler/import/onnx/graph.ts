import { PwlError } from "../../errors.js";
import { invalid, quote, quoteAll } from "../faults.js";
import type { Model, Node } from "./proto.js";

/** The node that computes each tensor. */
export function producersOf(model: Model): Map<string, Node> {
  const given = new Set([...model.inputs, ...model.initializers].map(({ name }) => name));
  const producers = new Map<string, Node>();
  for (const node of model.nodes) {
    for (const name of node.outputs.filter(Boolean)) {
      if (producers.has(name) || given.has(name)) throw invalid(`the tensor ${quote(name)} is defined twice`);
      producers.set(name, node);
    }
  }
  return producers;
}

/** The tensor that the user named, or else all the model's outputs. */
export function chosenOutputs(model: Model, producers: Map<string, Node>, key?: string): string[] {
  if (key === undefined) return model.outputs.map(({ name }) => name);
  if (producers.has(key) || [...model.inputs, ...model.initializers].some(({ name }) => name === key))
    return [key];
  const named = model.nodes.find((node) => node.name === key);
  throw new PwlError(
    "unknown-key",
    `it has no tensor ${quote(key)}; from the last back, it computes ${quoteAll([...producers.keys()].reverse())}`,
    named && `that is the name of a node, whose result is ${quoteAll(named.outputs)}`,
  );
}

/** The nodes that `outputs` need, each after those that it needs. */
export function neededNodes(producers: Map<string, Node>, outputs: string[]): Node[] {
  const ordered = new Set<Node>();
  const open = new Set<Node>();
  const stack = outputs.toReversed().map((name) => ({ name, isReady: false }));
  for (let top = stack.pop(); top; top = stack.pop()) {
    const node = producers.get(top.name);
    if (!node || ordered.has(node)) continue;
    if (top.isReady) {
      ordered.add(node);
      continue;
    }
    if (open.has(node)) throw invalid(`the tensor ${quote(top.name)} depends on itself`);
    open.add(node);
    stack.push({ name: top.name, isReady: true });
    for (const name of node.inputs.toReversed()) stack.push({ name, isReady: false });
  }
  return [...ordered];
}

/** How many times the values of each tensor are read. */
export function useCounts(nodes: Node[], outputs: string[]): Map<string, number> {
  const valueInputs = ({ op, inputs }: Node): string[] =>
    op === "Shape" || op === "Size" ? [] : op === "CastLike" ? inputs.slice(0, 1) : inputs;
  const counts = new Map<string, number>();
  for (const name of outputs.concat(nodes.flatMap(valueInputs)))
    counts.set(name, (counts.get(name) ?? 0) + 1);
  return counts;
}
