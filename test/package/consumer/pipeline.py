import importlib.metadata
import importlib.resources
import json

import pwl

pwl.compile("large.pwl", threads=2).save("threaded.npz")
report = {
    "species": pwl.compile("iris.pwl").evaluate([[5.1, 3.5, 1.4, 0.2], [6.3, 3.3, 6.0, 2.5]]).tolist(),
    "verdicts": [result.verdict for result in pwl.verify("iris.pwl")],
    "packages": sorted({each.name for each in importlib.metadata.distributions()} - {"pip", "setuptools"}),
    "typed": importlib.resources.files(pwl).joinpath("py.typed").is_file(),
}
try:
    pwl.from_torch(None)
except ImportError as error:
    report["withoutTorch"] = str(error)
print(json.dumps(report))
