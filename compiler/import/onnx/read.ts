import { PwlError } from "../../errors.js";
import { ProgramBuilder } from "../../ir/builder.js";
import { invalid, printable, quote, requireFinite, showShape, unsupported, within } from "../faults.js";
import { Allowance } from "../limits.js";
import type { Loaded } from "../loaded.js";
import { Call } from "./call.js";
import { Emitter } from "./emitter.js";
import { chosenOutputs, neededNodes, producersOf, useCounts } from "./graph.js";
import { type Input, inputNames, modelInputs } from "./inputs.js";
import { findOperator } from "./operators.js";
import { type Model, type Node, readModel, type StoredTensor } from "./proto.js";
import { explain, unknownOperator } from "./refusal.js";
import { roundToType } from "./rounding.js";
import { decodeTensor, type OpenSibling } from "./stored.js";
import { countOf, isConstant, type Tensor } from "./tensor.js";

/** The operator sets whose definitions the operators here were checked against. */
const OPSETS = new Map([
  ["", { oldest: 6, newest: 26 }],
  ["ai.onnx.ml", { oldest: 1, newest: 5 }],
]);

/** Reads a model up to the tensor `key`, or else up to its outputs. A constant tensor is read as an array. */
export function readOnnx(bytes: Uint8Array, open: OpenSibling, key?: string): Loaded {
  const model = readModel(bytes);
  const producers = producersOf(model);
  const outputs = chosenOutputs(model, producers, key);
  const nodes = neededNodes(producers, outputs);
  const inputs = modelInputs(model);
  const walk = new GraphWalk(model, inputs, open, useCounts(nodes, outputs));
  for (const node of nodes) walk.visit(node);

  const results = outputs.map((name) => walk.value(name));
  if (key !== undefined && isConstant(results[0])) {
    return {
      kind: "tensor",
      shape: results[0].shape,
      data: requireFinite(results[0].cells.bias, quote(key)),
    };
  }
  const joined = walk.emit.join(results);
  if (countOf(joined) === 0) throw invalid("its output is empty");
  const program = walk.emit.builder.finish(walk.emit.slots(joined));
  return { kind: "function", program, inputs: inputNames(inputs), summary: walk.summary };
}

/** Gives each tensor its value, node by node. */
class GraphWalk {
  readonly emit: Emitter;
  readonly summary: string[] = [];
  private readonly values = new Map<string, Tensor>();
  private readonly initializers: Map<string, StoredTensor>;

  constructor(
    private readonly model: Model,
    inputs: Input[],
    private readonly open: OpenSibling,
    private readonly uses: Map<string, number>,
  ) {
    const allowance = new Allowance();
    const inDim = allowance.take(inputs.reduce((count, { size }) => count + size, 0));
    this.emit = new Emitter(new ProgramBuilder(inDim), allowance);
    this.initializers = new Map(model.initializers.map((stored) => [stored.name, stored]));
    let start = 0;
    for (const { name, shape, type, size } of inputs) {
      this.values.set(name, this.emit.result({ start, width: size }, shape, type));
      this.summary.push(`input ${quote(name)} ${showShape(shape)}`);
      start += size;
    }
  }

  value(name: string): Tensor {
    const known = this.values.get(name);
    if (known) return known;
    const stored = this.initializers.get(name);
    if (this.model.sparseInitializers.includes(name))
      throw unsupported(`the tensor ${quote(name)} is stored as sparse`);
    if (!stored) throw invalid(`nothing defines the tensor ${quote(name)}`);
    const tensor = within(`tensor ${quote(name)}`, () => this.decode(stored));
    this.values.set(name, tensor);
    return tensor;
  }

  visit(node: Node): void {
    const inputs = node.inputs.map((name) => (name ? this.value(name) : undefined));
    try {
      this.record(node, this.compute(node, inputs));
    } catch (error) {
      const before = inputs.findIndex((tensor) => tensor && !isConstant(tensor));
      throw error instanceof PwlError ? explain(error, node, node.inputs[before]) : error;
    }
  }

  private compute(node: Node, inputs: (Tensor | undefined)[]): Tensor[] {
    const operator = findOperator(node);
    if (!operator) throw unknownOperator(node);
    const call = new Call(node, this.opset(node.domain), inputs, (stored) => this.decode(stored));
    const results = [operator(call, this.emit)].flat();
    call.refuseUnread();
    return results.map((tensor) => {
      const isStored = inputs.some((input) => input?.cells === tensor.cells && input.type === tensor.type);
      if (!isConstant(tensor) || isStored) return tensor;
      return { ...tensor, cells: { bias: roundToType(tensor.cells.bias, tensor.type) } };
    });
  }

  private record(node: Node, results: Tensor[]): void {
    for (const [index, name] of node.outputs.entries()) {
      const uses = name ? (this.uses.get(name) ?? 0) : 0;
      if (index < results.length) this.values.set(name, results[index]);
      else if (uses > 0) throw unsupported(`its output ${index + 1}, ${quote(name)}, is not supported`);
      // Each branch would otherwise get its own copy of the pending layer.
      if (uses > 1) this.emit.settle(results[index]);
    }
    if (results.some((tensor) => !isConstant(tensor))) {
      this.summary.push(`${printable(node.op)} → ${quote(node.outputs[0])} ${showShape(results[0].shape)}`);
    }
  }

  private opset(domain: string): number {
    const version = this.model.opsets.get(domain);
    const known = OPSETS.get(domain);
    if (version === undefined || !known)
      throw invalid("the model does not give the version of its operator set");
    if (version >= known.oldest && version <= known.newest) return version;
    throw unsupported(
      `the model has opset ${version}, and only ${known.oldest} to ${known.newest} can be read`,
      "export it with another opset_version, or convert it with onnx.version_converter",
    );
  }

  private decode(stored: StoredTensor): Tensor {
    return decodeTensor(stored, this.open, this.emit.allowance);
  }
}
