import { invalid, showShape, unsupported } from "../../faults.js";
import { sizeOf } from "../../shape.js";
import type { Call, Operators } from "../call.js";
import type { Emitter } from "../emitter.js";
import { constant, countOf, reshaped, type Tensor } from "../tensor.js";
import { multiply } from "./arithmetic.js";
import { concat, gather } from "./indexing.js";
import { matMul } from "./products.js";

/** The domain ai.onnx.ml, which skl2onnx writes. */
export const SCIKIT: Operators = {
  Scaler: scaler,
  FeatureVectorizer: featureVectorizer,
  LinearRegressor: linearRegressor,
  ArrayFeatureExtractor(call, emit) {
    const [x, indices] = [call.input(0), call.constant(1, "indices")];
    return gather(emit, x.shape.length < 2 ? asRows(x) : x, reshaped(indices, [countOf(indices)]), -1);
  },
};

const vector = (values: number[]): Tensor => constant([values.length], "float32", values);

/** A row for each sample. */
function asRows(x: Tensor): Tensor {
  const rows = x.shape.length < 2 ? [1, countOf(x)] : [x.shape[0], sizeOf(x.shape.slice(1))];
  return reshaped(x, rows);
}

const asFloat = (x: Tensor): Tensor => ({ ...x, type: "float32" });

function scaler(call: Call, emit: Emitter): Tensor {
  const x = asFloat(call.input(0));
  const [offset, scale] = [call.floats("offset") ?? [0], call.floats("scale") ?? [1]].map((values) => {
    if (values.length === 1) return constant([], "float32", values);
    if (x.shape.length > 2 || values.length !== x.shape.at(-1)) {
      throw invalid(`its ${values.length} factors do not fit the shape ${showShape(x.shape)}`);
    }
    return vector(values);
  });
  return multiply(emit, emit.add(x, offset, -1), scale);
}

function featureVectorizer(call: Call, emit: Emitter): Tensor {
  const parts = call.inputs().map(asRows);
  const widths = call.ints("inputdimensions");
  if (widths && (widths.length !== parts.length || parts.some((part, i) => part.shape[1] !== widths[i]))) {
    throw unsupported("inputdimensions that differ from the widths of its inputs are not supported");
  }
  return asFloat(concat(emit, parts, 1));
}

function linearRegressor(call: Call, emit: Emitter): Tensor {
  call.choice("post_transform", ["NONE"]);
  const x = asFloat(asRows(call.input(0)));
  const coefficients = vector(call.required(call.floats("coefficients"), "coefficients"));
  const matrix = reshaped(coefficients, [call.int("targets", 1), x.shape[1]]);
  const product = matMul(emit, x, emit.transpose(matrix, [1, 0]));
  const intercepts = call.floats("intercepts");
  return intercepts?.length ? emit.add(product, reshaped(vector(intercepts), [matrix.shape[0]])) : product;
}
