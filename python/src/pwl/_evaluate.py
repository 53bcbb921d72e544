"""Sends a batch of points down a tree together, one level at a time."""

from collections.abc import Iterator

import numpy as np

from ._store import NO_NODE, Floats, Indices, Store

#: Numbers in one block of points, so that its temporaries stay in the cache.
BLOCK_NUMBERS = 1 << 16


def find_terminals(store: Store, points: Floats) -> Indices:
    """The terminal that each point reaches, or `NO_NODE`."""
    terminals = np.full(len(points), NO_NODE, dtype=np.intp)
    if store.size:
        for block in _blocks(points):
            terminals[block] = _descend(store, points[block])
    return terminals


def evaluate(store: Store, points: Floats) -> Floats:
    values = np.full((len(points), store.out_dim), np.nan)
    terminals = find_terminals(store, points)
    for block in _blocks(points):
        defined = block.start + np.flatnonzero(terminals[block] != NO_NODE)
        first_rows, inside = store.row_start[terminals[defined]], points[defined]
        for output in range(store.out_dim):
            rows = store.rows.take(first_rows + output, axis=0)
            values[defined, output] = ordered_dot(rows, inside) + rows[:, -1]
    return values


def _blocks(points: Floats) -> Iterator[slice]:
    length = max(1, BLOCK_NUMBERS // points.shape[1])
    return (slice(start, start + length) for start in range(0, len(points), length))


def _descend(store: Store, points: Floats) -> Indices:
    nodes = np.zeros(len(points), dtype=np.intp)
    moving = np.flatnonzero(~store.is_terminal(nodes))
    while len(moving):
        here = nodes[moving]
        labels = _labels(store, here, points.take(moving, axis=0))
        there = store.children[store.child_start[here] + labels]
        nodes[moving] = there
        moving = moving[(there != NO_NODE) & ~store.is_terminal(there)]
    return nodes


def _labels(store: Store, nodes: Indices, points: Floats) -> Indices:
    first_rows = store.row_start[nodes]
    counts = store.row_start[nodes + 1] - first_rows
    labels = np.zeros(len(nodes), dtype=np.intp)
    for row in range(counts.max()):
        tested = np.flatnonzero(counts > row) if row else slice(None)
        rows = store.rows.take(first_rows[tested] + row, axis=0)
        labels[tested] += (ordered_dot(rows, points[tested]) <= rows[:, -1]).astype(np.intp) << row
    return labels


def ordered_dot(rows: Floats, points: Floats) -> Floats:
    """Each row times its point, with the same bits as the compiler's library.

    Every product is rounded, and they are added from the first input to the last. `@`, `einsum` and
    `sum` may fuse or reorder those steps, and so put a point on the other side of a boundary.
    """
    products = rows[:, :-1] * points
    total = np.zeros(len(points))
    if len(points) < points.shape[1]:
        total += np.add.accumulate(products, axis=1)[:, -1]
    else:
        for column in products.T:
            total += column
    return total
