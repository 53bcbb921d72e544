"""Times ONNX Runtime on one thread. Arguments: MODEL.onnx, points and values as raw doubles."""

import json
import sys
import time

import numpy as np
import onnx
import onnxruntime

BATCH_SIZES = (128, 512, 2048, 16384)
ROUNDS = 3


def open_batched(path: str) -> tuple[onnxruntime.InferenceSession, str, list[int]]:
    """The published networks take one point, and list their weights as inputs that may change."""
    model = onnx.load(path)
    weights = {tensor.name for tensor in model.graph.initializer}
    (given,) = (value for value in model.graph.input if value.name not in weights)
    for value in [value for value in model.graph.input if value.name in weights]:
        model.graph.input.remove(value)
    model.ir_version = max(model.ir_version, 4)
    for value in (given, *model.graph.output):
        value.type.tensor_type.shape.dim[0].dim_param = "batch"
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = options.inter_op_num_threads = 1
    session = onnxruntime.InferenceSession(model.SerializeToString(), options)
    return (
        session,
        given.name,
        [axis.dim_value for axis in given.type.tensor_type.shape.dim[1:]],
    )


def main() -> None:
    session, name, shape = open_batched(sys.argv[1])
    points = np.fromfile(sys.argv[2]).astype(np.float32).reshape(-1, *shape)
    best = float("inf")
    for size in BATCH_SIZES * ROUNDS:
        start = time.process_time()
        parts = [session.run(None, {name: points[at : at + size]})[0] for at in range(0, len(points), size)]
        best = min(best, time.process_time() - start)
    difference = np.abs(np.concatenate(parts).ravel() - np.fromfile(sys.argv[3])).max()
    print(json.dumps({"seconds": best, "difference": float(difference)}))


main()
