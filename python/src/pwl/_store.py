"""A tree as flat arrays, in the layout of the npz file."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]
Flags = NDArray[np.bool_]

FORMAT_NAME = "pwl-afftree"
FORMAT_VERSION = 1
#: A child where the function is undefined.
NO_NODE = -1
#: A decision has a child for each subset of its rows.
MAX_DECISION_ROWS = 16


@dataclass(frozen=True, eq=False)
class Store:
    """Node 0 is the root. A row `[a…, c]` is a terminal's output `a·x + c`, or a test `a·x <= c`."""

    name: str
    inputs: tuple[str, ...]
    out_dim: int
    rows: Floats
    row_start: Indices
    children: Indices
    child_start: Indices

    @property
    def in_dim(self) -> int:
        return len(self.inputs)

    @property
    def size(self) -> int:
        return len(self.row_start) - 1

    def rows_of(self, node: int) -> Floats:
        return self.rows[self.row_start[node] : self.row_start[node + 1]]

    def children_of(self, node: int) -> list[int]:
        """By label; none for a terminal."""
        children: list[int] = self.children[self.child_start[node] : self.child_start[node + 1]].tolist()
        return children

    def is_terminal(self, nodes: Indices) -> Flags:
        terminal: Flags = self.child_start[nodes] == self.child_start[nodes + 1]
        return terminal

    def levels(self) -> list[Indices]:
        """The nodes at each distance from the root."""
        levels = []
        nodes = np.arange(min(self.size, 1), dtype=np.intp)
        while len(nodes):
            levels.append(nodes)
            starts = self.child_start[nodes]
            counts = self.child_start[nodes + 1] - starts
            links = np.repeat(starts - (np.cumsum(counts) - counts), counts) + np.arange(counts.sum())
            nodes = self.children[links]
            nodes = nodes[nodes != NO_NODE]
        return levels
