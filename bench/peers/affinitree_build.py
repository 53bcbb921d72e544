"""Times affinitree building one network's tree. Arguments: MODEL.npz and JSON ranges or null."""

import json
import sys
import time

import numpy as np
from affinitree import AffFunc, AffTree, Architecture, Polytope, builder


def read_architecture(path: str) -> tuple[int, Architecture]:
    arrays = np.load(path)
    keys = sorted(key for key in arrays.files if key.endswith((".weights", ".relu")))
    inputs = int(arrays[keys[0]].shape[1])
    architecture = Architecture(inputs)
    for key in keys:
        if key.endswith(".relu"):
            architecture.relu()
        else:
            bias = arrays[key.replace("weights", "bias")].astype(np.float64)
            architecture.linear(AffFunc.from_mats(arrays[key].astype(np.float64), bias))
    return inputs, architecture


def main() -> None:
    inputs, architecture = read_architecture(sys.argv[1])
    box = json.loads(sys.argv[2])
    start = time.perf_counter()
    domain = None
    if box:
        ranges = [(lo, hi) for lo, hi in box] * (inputs // len(box))
        polytope = Polytope.hyperrectangle(inputs, ranges)
        domain = AffTree.from_poly(polytope, AffFunc.identity(inputs), None)
    tree = builder.from_layers(architecture, domain)
    seconds = time.perf_counter() - start
    print(json.dumps({"seconds": seconds, "regions": tree.num_terminals()}))


main()
