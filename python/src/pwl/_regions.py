from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ._evaluate import ordered_dot
from ._points import as_points
from ._store import NO_NODE, Flags, Floats, Store


class _Parts(NamedTuple):
    A: Floats
    b: Floats
    matrix: Floats
    bias: Floats


class Region(_Parts):
    """The inputs with `A @ x <= b`, on which the function is `matrix @ x + bias`.

    It unpacks as `(A, b, matrix, bias)`. Where `strict[i]` is true, row `i` demands `<`.
    """

    strict: Flags

    def contains(self, x: ArrayLike) -> Flags:
        """Whether a point, or each point of a batch, lies here. Boundaries fall as in `evaluate`."""
        points, shape = as_points(x, self.A.shape[1])
        inside = np.ones(len(points), dtype=np.bool_)
        for row, strict in zip(np.column_stack([self.A, self.b]), self.strict, strict=True):
            left = ordered_dot(row[np.newaxis], points)
            inside &= left < row[-1] if strict else left <= row[-1]
        return inside.reshape(shape)[()]


def regions(store: Store) -> Iterator[Region]:
    """Depth first, lower labels first."""
    path: list[int] = []
    fails: list[bool] = []
    # A node, the length of the path above its parent, that parent's rows, and the label taken there.
    waiting = [(0, 0, range(0), 0)] if store.size else []
    while waiting:
        node, length, parent_rows, label = waiting.pop()
        path[length:] = parent_rows
        fails[length:] = [not label >> row & 1 for row in range(len(parent_rows))]
        children = store.children_of(node)
        if not children:
            yield _region(store.rows[path], np.array(fails, dtype=np.bool_), store.rows_of(node))
        rows = range(store.row_start[node], store.row_start[node + 1])
        for label in reversed(range(len(children))):
            if children[label] != NO_NODE:
                waiting.append((children[label], len(path), rows, label))


def _region(tests: Floats, fails: Flags, outputs: Floats) -> Region:
    # Subtracting from zero negates without making a -0.
    sides = np.where(fails[:, np.newaxis], 0.0 - tests, tests)
    region = Region(sides[:, :-1], sides[:, -1], outputs[:, :-1].copy(), outputs[:, -1].copy())
    region.strict = fails
    return region
