import json
import pickle
from pathlib import Path
from typing import Any

import numpy as np
import pytest

import pwl
from support import assert_values, case_name, command, load_case, vectors

STEPS = "fn f(x, y) = cases { x < 0 => [y, 1], y <= x => [x, 2] , y > 3 => [0, 3], else => undefined }"
GRID = np.mgrid[-2:5:0.5, -2:5:0.5].reshape(2, -1).T


def steps(x: float, y: float) -> list[float] | None:
    return [y, 1] if x < 0 else [x, 2] if y <= x else [0, 3] if y > 3 else None


@pytest.fixture(scope="module")
def tree() -> pwl.AffTree:
    return pwl.compile(STEPS)


def test_batches_of_any_shape(tree: pwl.AffTree) -> None:
    assert_values(tree, np.tile(GRID, (400, 1)), [steps(*point) for point in GRID] * 400)
    assert tree([2, 1]).tolist() == [2, 2]
    assert tree.evaluate(GRID.reshape(14, 14, 2)).shape == (14, 14, 2)
    assert tree.evaluate([]).shape == (0, 2)
    assert tree.is_defined(GRID).tolist() == [steps(*point) is not None for point in GRID]
    assert repr(pickle.loads(pickle.dumps(tree))) == "<AffTree f: 2 -> 2, 3 regions>"


@pytest.mark.parametrize(
    ("points", "cause"),
    [([1, 2, 3], "2 inputs"), ([[1, 2], [3]], "equal length"), ([[0, 0], [np.nan, 0]], "of point 1")],
)
def test_bad_points(tree: pwl.AffTree, points: Any, cause: str) -> None:
    with pytest.raises(ValueError, match=cause):
        tree.evaluate(points)


def test_regions_partition_the_domain(tree: pwl.AffTree) -> None:
    for point in GRID:
        values = []
        for region in tree.regions():
            A, b, matrix, bias = region
            if np.where(region.strict, A @ point < b, A @ point <= b).all():
                values.append((matrix @ point + bias).tolist())
        assert values == [value for value in [steps(*point)] if value]


def test_a_region_is_a_copy(tree: pwl.AffTree) -> None:
    region = tree.regions()[0]
    assert pickle.loads(pickle.dumps(region)).strict.tolist() == region.strict.tolist()
    for part in region:
        part[...] = 99
    assert_values(tree, GRID, [steps(*point) for point in GRID])


def test_the_same_bits_as_the_compiler_on_boundaries() -> None:
    random = np.random.default_rng(0)
    rows = random.normal(size=(6, 12))
    tests = " + ".join(f"(if {row.tolist()} @ x <= 0.3 then {2**i} else 0)" for i, row in enumerate(rows))
    Path("f.pwl").write_text(f"fn f(x[12]) = [{tests}, {rows[0].tolist()} @ x + 0.1]")
    points, normals = random.normal(size=(600, 12)), np.tile(rows, (100, 1))
    points -= normals * (((points * normals).sum(1) - 0.3) / (normals**2).sum(1))[:, np.newaxis]
    np.savetxt("points.csv", points, delimiter=",")
    for name in ("tree.json", "tree.npz"):
        command("compile", "f.pwl", "-o", name)
        expected = json.loads(command("eval", name, "--csv", "points.csv", "--json"))
        assert_values(pwl.load(name), points, expected)


def affinitree_value(tree: Any, point: Any) -> list[float] | None:
    try:
        return tree.evaluate(np.array(point, dtype=np.float64)).tolist()
    except ValueError:
        return None


# affinitree regroups a sum of eight or more terms, which is what that vector is built to notice.
@pytest.mark.parametrize("case", [c for c in vectors("valid") if c["tree"]["inDim"] < 8], ids=case_name)
def test_affinitree_on_the_vectors(case: dict[str, Any]) -> None:
    converted = load_case(case).to_affinitree()
    assert [affinitree_value(converted, point) for point in case["points"]] == case["values"]


def test_affinitree_on_boundaries_and_in_its_own_operations(tree: pwl.AffTree) -> None:
    import affinitree

    converted = tree.to_affinitree()
    assert isinstance(converted, affinitree.AffTree)
    assert converted.num_terminals() == tree.num_regions
    assert [affinitree_value(converted, point) for point in GRID] == [steps(*point) for point in GRID]
    converted.apply_func(affinitree.AffFunc.from_mats(np.ones((1, 2)), np.zeros(1)))
    assert affinitree_value(converted, [2, 1]) == [4]


def test_affinitree_on_a_wide_network() -> None:
    random = np.random.default_rng(0)
    weights, points = random.normal(size=(6, 10)), random.normal(size=(200, 10))
    converted = pwl.compile(f"let f = linear({weights.tolist()}) >> relu").to_affinitree()
    values = [affinitree_value(converted, point) for point in points]
    np.testing.assert_allclose(values, np.maximum(points @ weights.T, 0), atol=1e-13)
