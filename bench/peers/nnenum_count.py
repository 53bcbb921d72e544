"""Times nnenum's exact mode on one process. Arguments: MODEL.onnx and JSON ranges."""

import json
import sys
import time

import numpy as np
from nnenum.enumerate import enumerate_network
from nnenum.nnenum import set_exact_settings
from nnenum.onnx_network import load_onnx_network_optimized
from nnenum.settings import Settings


def main() -> None:
    network = load_onnx_network_optimized(sys.argv[1])
    box = json.loads(sys.argv[2])
    set_exact_settings()
    Settings.NUM_PROCESSES = 1
    Settings.PRINT_OUTPUT = False
    Settings.TIMING_STATS = False
    start = time.perf_counter()
    result = enumerate_network(np.array(box, dtype=np.float64), network)
    seconds = time.perf_counter() - start
    print(json.dumps({"seconds": seconds, "regions": result.total_stars}))


main()
