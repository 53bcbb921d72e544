"""Nodes from a file may have any shape, and be linked in any way at all."""

import numpy as np

from ._errors import InvalidError, LimitError
from ._store import MAX_DECISION_ROWS, NO_NODE, Indices, Store

#: Nodes that may be added by counting a shared child once for each parent.
MOST_COPIES = 2_000_000


def wrong_shape(node: int, problem: str) -> InvalidError:
    return InvalidError(f"node {node} has the wrong shape: {problem}")


def validate(store: Store) -> None:
    _check_shapes(store)
    if not np.isfinite(store.rows).all():
        row, column = np.argwhere(~np.isfinite(store.rows))[0]
        node = np.searchsorted(store.row_start, row, side="right") - 1
        raise InvalidError(f"node {node} holds {store.rows[row, column]}, which is not a finite number")
    parents = np.repeat(np.arange(store.size), np.diff(store.child_start))
    for link in np.flatnonzero((store.children < NO_NODE) | (store.children >= store.size))[:1]:
        found = f"node {parents[link]} has the child {store.children[link]}"
        raise InvalidError(f"{found}, but the nodes run from 0 to {store.size - 1}")
    present = store.children != NO_NODE
    if not _is_plain_tree(parents[present], store.children[present]):
        _check_links(store)


def _check_shapes(store: Store) -> None:
    rows, labels = np.diff(store.row_start), np.diff(store.child_start)
    decides = labels != 0
    for node in np.flatnonzero(~decides & (rows != store.out_dim))[:1].tolist():
        raise wrong_shape(node, f"a terminal has a row for each output: {store.out_dim}, not {rows[node]}")
    for node in np.flatnonzero(decides & ((rows < 1) | (rows > MAX_DECISION_ROWS)))[:1].tolist():
        raise wrong_shape(node, f"a decision has from 1 to {MAX_DECISION_ROWS} rows, not {rows[node]}")
    for node in np.flatnonzero(decides & (labels != 1 << np.where(decides, rows, 0)))[:1].tolist():
        raise wrong_shape(node, f"its rows call for {1 << rows[node]} children, not {labels[node]}")


def _is_plain_tree(parents: Indices, children: Indices) -> bool:
    """As the compiler writes it: each child comes after its one parent."""
    return bool((children > parents).all() and (np.bincount(children) <= 1).all())


def _check_links(store: Store) -> None:
    sizes: dict[int, int] = {}
    _measure(store, 0, sizes)
    if sizes[0] - len(sizes) > MOST_COPIES:
        problem = f"as a tree it would need over {MOST_COPIES:,} more"
        raise LimitError(f"its nodes are shared between parents, and {problem}")
    for node in range(store.size):
        _measure(store, node, sizes)


def _measure(store: Store, top: int, sizes: dict[int, int]) -> None:
    """Adds the size of each subtree below `top`, and refuses a cycle."""
    path: set[int] = set()
    waiting = [top]
    while waiting:
        node = waiting[-1]
        if node in sizes:
            waiting.pop()
            continue
        children = [child for child in store.children_of(node) if child != NO_NODE]
        if node in path:
            path.remove(node)
            sizes[node] = min(1 + sum(sizes[child] for child in children), store.size + MOST_COPIES + 1)
            continue
        path.add(node)
        for child in path.intersection(children):
            raise InvalidError(f"the nodes form a cycle: node {node} leads back to node {child}")
        waiting += children
