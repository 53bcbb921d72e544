"""Rebuilds a tree in affinitree, whose decisions have one row and at least one child."""

from typing import Any

import numpy as np

from ._store import NO_NODE, Floats, Store


def to_affinitree(store: Store) -> Any:
    try:
        from affinitree import AffFunc, AffTree
    except ImportError as error:
        raise ImportError(f"to_affinitree needs affinitree: run `pip install affinitree` ({error})") from None

    def function(rows: Floats) -> Any:
        return AffFunc.from_mats(rows[:, :-1].copy(), rows[:, -1].copy())

    tree: Any  # The stubs of affinitree leave out `self`.
    alive = _nodes_with_a_terminal(store)
    if 0 not in alive:
        # affinitree has no empty tree, so put a terminal behind the test 0 <= -1.
        tree = AffTree.from_aff(function(np.array([[0.0] * store.in_dim + [-1.0]])))
        tree.add_child_node(tree.root, 1, function(np.zeros((store.out_dim, store.in_dim + 1))))
        return tree

    # A node's rows that are still to be tested, the children that they choose among, and where it goes.
    waiting: list[tuple[Floats, list[int], Any, int]] = [(store.rows_of(0), store.children_of(0), None, 0)]
    while waiting:
        rows, children, parent, label = waiting.pop()
        content = function(rows[:1] if children else rows)
        if parent is None:
            tree = AffTree.from_aff(content)
        added = tree.root if parent is None else tree.add_child_node(parent, label, content)
        for holds in (1, 0):
            left = children[holds::2]
            if alive.isdisjoint(left):
                continue
            if len(left) == 1:
                waiting.append((store.rows_of(left[0]), store.children_of(left[0]), added, holds))
            else:
                waiting.append((rows[1:], left, added, holds))
    return tree


def _nodes_with_a_terminal(store: Store) -> set[int]:
    """The others must be left out: affinitree would take a decision with no children for a terminal."""
    alive: set[int] = set()
    for level in reversed(store.levels()):
        for node in level.tolist():
            children = store.children_of(node)
            if not children or any(child != NO_NODE and child in alive for child in children):
                alive.add(node)
    return alive
