"""Operators that take the greatest or least of groups of elements."""

import itertools
from collections.abc import Sequence

import numpy as np

from .._store import Indices
from .call import Call, Rule, Slots, as_list
from .program import Refusal, Value


def _along_axes(call: Call) -> list[Indices]:
    """The positions in the operand that go into each element of the result."""
    slots = np.atleast_1d(call["self"].slots)
    axes = list(range(slots.ndim)) if call["dim"] in (None, []) else as_list(call["dim"])
    positions = np.arange(slots.size).reshape(slots.shape)
    return list(np.moveaxis(positions, axes, range(-len(axes), 0)).reshape(call.size, -1))


def _of_groups(call: Call, template: str, groups: Sequence[Indices]) -> Indices:
    operand: Value = call["self"]
    return call.program.define_each([template.format(call.program.vector(operand.pick(g))) for g in groups])


def _reduction(*templates: str) -> Rule:
    """A template for each result that the operator may have."""
    return lambda call: tuple(_of_groups(call, template, _along_axes(call)) for template in templates)


def _norm(call: Call) -> Slots:
    template = {1: "sum(abs({}))", np.inf: "max(abs({}))", -np.inf: "min(abs({}))"}.get(call["ord"])
    if template is None:
        raise Refusal(f"is not piece-wise linear for the order {call['ord']}")
    return _reduction(template)(call)


def _window(call: Call, axis: int, output: int) -> Sequence[int]:
    """The indices along an axis, counted from the last as -1, that a pool reads for one output."""
    length = call["self"].slots.shape[axis]
    if call["kernel_size"] is None:
        count = call.shape[axis]
        return range(output * length // count, -(-(output + 1) * length // count))

    def setting(name: str) -> int:
        values = as_list(call[name]) or as_list(call["kernel_size"])
        return int(values[axis] if len(values) > 1 else values[0])

    first = output * setting("stride") - setting("padding")
    indices = (first + step * setting("dilation") for step in range(setting("kernel_size")))
    return [index for index in indices if 0 <= index < length]


def _max_pool(rank: int) -> Rule:
    def rule(call: Call) -> Indices:
        shape = call["self"].slots.shape
        planes = np.arange(np.prod(shape)).reshape(-1, *shape[-rank:])
        windows = [[_window(call, axis, at) for at in range(call.shape[axis])] for axis in range(-rank, 0)]
        groups = [plane[np.ix_(*window)] for plane in planes for window in itertools.product(*windows)]
        if not all(group.size for group in groups):
            raise Refusal("has a window that holds only padding")
        return _of_groups(call, "max({})", groups)

    return rule


RULES: dict[str, Rule] = {
    **dict.fromkeys(["max", "amax"], _reduction("max({})", "argmax({})")),
    **dict.fromkeys(["min", "amin"], _reduction("min({})", "argmin({})")),
    "argmax": _reduction("argmax({})"),
    "argmin": _reduction("argmin({})"),
    "linalg_vector_norm": _norm,
    **dict.fromkeys(["max_pool2d_with_indices", "adaptive_max_pool2d"], _max_pool(2)),
    **dict.fromkeys(["max_pool3d_with_indices", "adaptive_max_pool3d"], _max_pool(3)),
}
