"""Finds the shapes of a module's inputs."""

import operator
from typing import Any

import torch

from .._errors import InvalidError, PwlError
from .running import InDoubles, Subject

Shape = tuple[int, ...]


def input_shapes(subject: Subject, given: Any, box_width: int) -> list[Shape]:
    """The shape of each tensor that the module takes, with any batch axis."""
    if given is None:
        return _guess(subject, box_width)
    examples = given if isinstance(given, list | tuple) else [given]
    if examples and all(getattr(example, "ndim", 0) > 0 for example in examples):
        attempts = [[tuple(example.shape) for example in examples]]
    else:
        shape = _as_shape(examples)
        attempts = [[(1, *shape)], [shape]]
    errors = []
    for shapes in attempts:
        if (error := _failure(subject, shapes)) is None:
            return shapes
        errors.append(error)
    name, tried = type(subject.module).__name__, ", ".join(map(str, attempts[0]))
    raise InvalidError(f"{name} does not run on an input of shape {tried}: {errors[0]}") from errors[0]


def _as_shape(lengths: Any) -> Shape:
    try:
        shape = tuple(operator.index(length) for length in lengths)
        if shape and min(shape) > 0:
            return shape
    except TypeError:
        pass
    raise InvalidError(f"input_shape must be whole numbers from 1, or an example tensor, not {lengths!r}")


def _guess(subject: Subject, box_width: int) -> list[Shape]:
    """A flat input, if its width is the only one that the module can take."""
    state = [*subject.module.parameters(), *subject.module.buffers()]
    widths = sorted({length for tensor in state if tensor.ndim <= 2 for length in tensor.shape if length})
    errors = []
    for batch in ((1,), ()):
        if box_width > 1 and _failure(subject, [(*batch, box_width)]) is None:
            return [(*batch, box_width)]
        failures = {width: _failure(subject, [(*batch, width)]) for width in widths}
        errors += [error for error in failures.values() if error]
        fitting = [width for width, error in failures.items() if error is None]
        # One number spreads over any width, as in `x - mean`.
        fitting = fitting[1:] if len(fitting) > 1 and fitting[0] == 1 else fitting
        if len(fitting) == 1 and _failure(subject, [(*batch, fitting[0] + 1)]) is not None:
            return [(*batch, fitting[0])]
    raise InvalidError(
        f"cannot tell the shape of the input of {type(subject.module).__name__}; "
        "give it without the batch axis, as in from_torch(model, input_shape=(1, 8, 8))"
    ) from (errors[0] if errors else None)


def _failure(subject: Subject, shapes: list[Shape]) -> Exception | None:
    try:
        InDoubles(subject).run([torch.ones(shape, dtype=torch.float64) for shape in shapes])
    except PwlError:
        raise
    except Exception as error:
        return error
    return None
