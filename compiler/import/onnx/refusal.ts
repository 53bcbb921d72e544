import { PwlError } from "../../errors.js";
import { printable, quote, unsupported } from "../faults.js";
import { NOT_LINEAR } from "./call.js";
import type { Node } from "./proto.js";

/** Operators that keep the order of their inputs, and so often end a classifier. */
const SQUASHING = /^(Softmax|LogSoftmax|Sigmoid|Tanh)$/;

const CURVED = new RegExp(
  "^(Acosh?|Asinh?|Atanh?|Attention|Celu|Cosh?|Elu|Erf|Exp|Gelu|GRU|HardSwish|Log|LpPool|LRN|LSTM|Mish|Pow|Reciprocal|" +
    "Reduce(L2|LogSum|LogSumExp|Prod|SumSquare)|Selu|Sinh?|Softplus|Softsign|Sqrt|Swish|Tan|" +
    "(Group|Instance|Layer|Lp|MeanVariance|RMS)Normalization|Normalizer)$",
);

export const notLinear = (reason: string): PwlError => new PwlError(NOT_LINEAR, reason);

export function describeNode({ op, name, outputs }: Node): string {
  return `${printable(op)} node ${quote(name || (outputs[0] ?? ""))}`;
}

export function unknownOperator({ op, domain }: Node): PwlError {
  if (SQUASHING.test(op) || CURVED.test(op)) return notLinear("it is not piece-wise linear");
  if (op.includes("Quantize") || op.startsWith("QLinear")) {
    return unsupported("quantised models are not supported", "export the model before it is quantised");
  }
  return unsupported(`this operator${domain ? ` of the domain ${quote(domain)}` : ""} is not supported`);
}

/** Names the node in an error from it, and says how to stop at `before`, the tensor that it was fed. */
export function explain(error: PwlError, node: Node, before: string | undefined): PwlError {
  error.message = `${describeNode(node)}: ${error.message}`;
  if (error.hint || before === undefined || (error.code !== NOT_LINEAR && error.code !== "unsupported-file"))
    return error;
  const word = /^[\w./:@+][\w./:@+-]*$/.test(before)
    ? before
    : `'${printable(before).replaceAll("'", "'\\''")}'`;
  const how = `take the tensor before it with load(path, "${before.replace(/\p{Cc}/gu, "\ufffd")}") or --output ${word}`;
  const hint = SQUASHING.test(node.op)
    ? `${how}; ${node.op} keeps the order of its inputs, so the predicted class stays the same`
    : `${how}, or export the model with a piece-wise linear layer in its place`;
  return new PwlError(error.code, error.message, hint);
}
