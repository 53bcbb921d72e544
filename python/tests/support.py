import json
import re
import subprocess
from pathlib import Path
from typing import Any

import numpy as np

import pwl

ROOT = Path(__file__).resolve().parents[2]
COMMAND = ROOT / "dist" / "pwl.cjs"


def vectors(name: str) -> list[dict[str, Any]]:
    """The cases that the TypeScript tests read too."""
    return json.loads((ROOT / "test" / "vectors" / f"{name}.json").read_text(encoding="utf-8"))


def case_name(case: dict[str, Any]) -> str:
    return case["name"]


def load_case(case: dict[str, Any]) -> pwl.AffTree:
    """By way of tree.json in the working directory."""
    Path("tree.json").write_text(json.dumps(case["tree"]))
    return pwl.load("tree.json")


def assert_values(tree: pwl.AffTree, points: Any, values: list[list[float] | None]) -> None:
    expected = np.array([value or [np.nan] * tree.out_dim for value in values], dtype=np.float64)
    np.testing.assert_array_equal(tree.evaluate(points), expected, strict=True)


def command(*arguments: str) -> str:
    return subprocess.run(["node", COMMAND, *arguments], check=True, stdout=subprocess.PIPE, text=True).stdout


def code_blocks(page: str) -> list[tuple[str, str]]:
    """The language and the text of each fenced block of a page under docs/."""
    text = (ROOT / "docs" / page).read_text(encoding="utf-8")
    return re.findall(r"^```(\w*)\n(.*?)^```$", text, re.MULTILINE | re.DOTALL)
