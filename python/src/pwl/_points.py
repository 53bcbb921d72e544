from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._errors import InvalidError
from ._store import Floats


def as_floats(values: Any, what: str) -> Floats:
    """Numbers from a list, an array or a PyTorch tensor."""
    if hasattr(values, "detach"):
        values = values.detach().cpu().double()
    try:
        array = np.asarray(values)
        if array.dtype.kind not in "cUSMm":
            return array.astype(np.float64, copy=False)
    except (TypeError, ValueError, OverflowError):
        pass
    raise InvalidError(f"{what} must be real numbers, in rows of equal length")


def as_points(x: ArrayLike, in_dim: int) -> tuple[Floats, tuple[int, ...]]:
    """The points as the rows of a matrix, and the shape of the batch that they came in."""
    array = np.atleast_1d(as_floats(x, "points"))
    if array.shape == (0,):
        array = array.reshape(0, in_dim)
    if array.shape[-1] != in_dim:
        raise InvalidError(
            f"the function has {in_dim} input{'s' * (in_dim != 1)}, but the points have shape {array.shape}; "
            f"give one point of shape ({in_dim},) or a batch of shape (n, {in_dim})"
        )
    points = array.reshape(-1, in_dim)
    if not np.isfinite(points).all():
        point, component = np.argwhere(~np.isfinite(points))[0]
        found = points[point, component]
        raise InvalidError(f"component {component} of point {point} must be a finite number, not {found}")
    return points, array.shape[:-1]
