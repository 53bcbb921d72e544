import gzip
import json
from pathlib import Path
from typing import Any

import numpy as np
import pytest

import pwl
from support import assert_values, case_name, command, load_case, vectors

VALID = vectors("valid")


@pytest.mark.parametrize("case", VALID, ids=case_name)
def test_valid_vectors(case: dict[str, Any]) -> None:
    tree = load_case(case)
    assert tree.num_regions == len(tree.regions()) == case["regions"]
    # Small and large batches are summed by different code.
    assert_values(tree, case["points"], case["values"])
    assert_values(tree, case["points"] * 20, case["values"] * 20)
    for point, value in zip(case["points"], case["values"], strict=True):
        assert tree.is_defined(point) == (value is not None)
        assert sum(region.contains(point) for region in tree.regions()) == (value is not None)


@pytest.mark.parametrize("ending", ["json", "npz"])
@pytest.mark.parametrize("case", VALID, ids=case_name)
def test_both_languages_read_what_python_saves(case: dict[str, Any], ending: str) -> None:
    original = load_case(case)
    original.save(f"saved.{ending}")
    tree = pwl.load(f"saved.{ending}")
    assert (tree.name, tree.inputs) == (original.name, original.inputs)
    assert_values(tree, case["points"], case["values"])
    np.savetxt("points.csv", case["points"], delimiter=",")
    assert json.loads(command("eval", f"saved.{ending}", "--csv", "points.csv", "--json")) == case["values"]


@pytest.mark.parametrize("case", vectors("invalid"), ids=case_name)
def test_invalid_vectors(case: dict[str, Any]) -> None:
    Path("bad.json").write_text(case["text"])
    with pytest.raises(ValueError, match=rf"^bad\.json: .*({case['error']})"):
        pwl.load("bad.json")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_any_layout_and_encoding(encoding: str, recwarn: pytest.WarningsRecorder) -> None:
    fields = dict(reversed(VALID[0]["tree"].items())) | {"name": "größe"}
    data = json.dumps(fields, indent="\t", ensure_ascii=False).replace("\n", "\r\n").encode(encoding)
    for content in (data, gzip.compress(data)):
        Path("tree").write_bytes(content)
        tree = pwl.load("tree")
        assert (tree.name, tree.evaluate([3]).tolist()) == ("größe", [3])
    assert any("not UTF-8" in str(warning.message) for warning in recwarn) == (encoding == "cp1252")


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"version": 2, "rows": None}, "newer"),
        ({"format": None}, "not a tree"),
        ({"children": None}, '"children" is missing'),
        ({"children": [1, 0]}, "cycle"),
        ({"children": [1, -2]}, "has the child -2"),
        ({"children": [1, 1.5]}, "not an index"),
        ({"children": [1]}, "wrong shape"),
        ({"row_start": [0, 2, 1, 3]}, "wrong shape"),
        ({"child_start": [0, 2, 0, 2]}, "wrong shape"),
        ({"rows": np.zeros((3, 3))}, "wrong shape"),
        ({"rows": np.full((3, 2), np.inf)}, "not a finite number"),
        ({"rows": np.array([{}])}, '"rows" cannot be read'),
    ],
)
def test_bad_npz(change: dict[str, Any], cause: str) -> None:
    load_case(VALID[0]).save("tree.npz")
    with np.load("tree.npz") as arrays:
        np.savez("bad.npz", **{key: item for key, item in {**arrays, **change}.items() if item is not None})
    with pytest.raises(pwl.PwlError, match=rf"^bad\.npz: .*{cause}"):
        pwl.load("bad.npz")


def test_damage_anywhere_gives_our_error_or_the_same_tree() -> None:
    load_case(VALID[0]).save("tree.npz")
    data = Path("tree.npz").read_bytes()
    for at in range(0, len(data), 7):
        for damaged in (data[:at], data[:at] + bytes([data[at] ^ 0x55]) + data[at + 1 :]):
            Path("bad.npz").write_bytes(damaged)
            try:
                tree = pwl.load("bad.npz")
            except pwl.PwlError as error:
                assert "bad.npz" in str(error)
            else:
                assert_values(tree, VALID[0]["points"], VALID[0]["values"])


def chain(length: int, children: Any) -> dict[str, Any]:
    nodes = [{"lhs": [[1]], "rhs": [node], "children": children(node + 1)} for node in range(length)]
    return {"tree": VALID[0]["tree"] | {"nodes": [*nodes, {"matrix": [[2]], "bias": [0]}]}}


def test_depth_needs_no_recursion_and_sharing_has_a_limit() -> None:
    tree = load_case(chain(5000, lambda child: [child, None]))
    assert (tree.depth, tree.evaluate([6000]), tree.regions()[0].A.shape) == (5001, [12000], (5000, 1))
    with pytest.raises(pwl.LimitError, match="shared"):
        load_case(chain(100, lambda child: [child, child]))


def test_paths_that_cannot_be_used() -> None:
    with pytest.raises(FileNotFoundError, match="nowhere.json"):
        pwl.load("nowhere.json")
    tree = load_case(VALID[0])
    Path("folder.npz").mkdir()
    for path, cause in (
        ("tree.dot", "must end in"),
        ("no/tree.npz", "cannot write"),
        ("folder.npz", "cannot"),
    ):
        with pytest.raises(pwl.PwlError, match=cause):
            tree.save(path)
    assert sorted(path.name for path in Path().iterdir()) == ["folder.npz", "tree.json"]
