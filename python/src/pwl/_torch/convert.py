import dataclasses
import math
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import torch
from numpy.typing import ArrayLike

from .._compile import as_box, compile
from .._errors import InvalidError, UnsupportedError
from .._store import Floats
from .._tree import AffTree
from .call import as_tensor
from .program import WEIGHTS_FILE
from .running import InDoubles, Subject
from .shapes import Shape, input_shapes
from .trace import trace

SAMPLE_COUNT = 48
#: Where an input is unbounded, samples are drawn at each of these scales.
SAMPLE_SCALES = (0.1, 1.0, 10.0, 100.0)
#: Relative to the largest output. Both sides run in doubles, so this only allows for the order of sums.
TOLERANCE = 1e-8


def convert(model: torch.nn.Module, input_shape: Any, box: ArrayLike | None, **options: Any) -> AffTree:
    if not isinstance(model, torch.nn.Module):
        hint = "; load a state dict into its module first" if isinstance(model, dict) else ""
        raise TypeError(f"from_torch takes a torch.nn.Module, not {type(model).__name__}{hint}")
    bounds = as_box((-np.inf, np.inf) if box is None else box)
    with torch.inference_mode(False):
        subject = Subject(model)
        shapes = input_shapes(subject, input_shape, len(bounds))
        in_dim = sum(map(math.prod, shapes))
        source, arrays = trace(subject, _as_inputs(np.linspace(0.25, 0.75, in_dim), shapes))
        tree = _compile(source + _restriction(bounds, in_dim), arrays, **options)
        _check(subject, shapes, tree, _samples(bounds, in_dim))
    return AffTree(dataclasses.replace(tree._store, name=type(model).__name__))


def _restriction(bounds: Floats, in_dim: int) -> str:
    """The box goes in the source, since that of an image is too long for a command line."""
    if len(bounds) not in (1, in_dim):
        raise InvalidError(f"the box has {len(bounds)} ranges, but the module has {in_dim} inputs")
    lo, hi = np.broadcast_to(bounds, (in_dim, 2)).T
    for index in np.flatnonzero(~((lo <= hi) & (lo < np.inf) & (hi > -np.inf)))[:1]:
        raise InvalidError(f"range {index + 1} of the box, from {lo[index]} to {hi[index]}, is empty")
    return f"\nlet restricted = model on box({lo.tolist()}, {hi.tolist()})"


def _compile(source: str, arrays: dict[str, Any], **options: Any) -> AffTree:
    with tempfile.TemporaryDirectory(prefix="pwl-") as folder:
        np.savez(Path(folder, WEIGHTS_FILE), **arrays)
        file = Path(folder, "model.pwl")
        file.write_text(source, encoding="utf-8")
        return compile(file, **options)


def _as_inputs(point: Floats, shapes: list[Shape]) -> list[torch.Tensor]:
    parts = np.split(point, np.cumsum([math.prod(shape) for shape in shapes])[:-1])
    return [as_tensor(part.reshape(shape)) for part, shape in zip(parts, shapes, strict=True)]


def _samples(bounds: Floats, in_dim: int) -> Floats:
    random = np.random.default_rng(0)
    lo, hi = bounds.T
    reach = np.resize(SAMPLE_SCALES, (SAMPLE_COUNT, 1))
    start = np.where(np.isfinite(lo), lo, np.minimum(hi, 0) - reach)
    end = np.where(np.isfinite(hi), hi, np.maximum(lo, 0) + reach)
    share = random.random((SAMPLE_COUNT, in_dim))
    samples: Floats = np.clip((1 - share) * start + share * end, lo, hi)
    return samples


def _check(subject: Subject, shapes: list[Shape], tree: AffTree, points: Floats) -> None:
    """Catches what a trace cannot see, such as state that changes from one call to the next."""
    for point, found in zip(points, tree.evaluate(points), strict=True):
        outputs = InDoubles(subject).run(_as_inputs(point, shapes))
        expected = torch.cat([output.detach().double().flatten() for output in outputs]).numpy()
        slack = TOLERANCE * max(1.0, np.abs(expected).max())
        if expected.shape != found.shape or not (np.abs(found - expected) <= slack).all():
            raise UnsupportedError(
                f"the tree does not match {type(subject.module).__name__}: at {point} the module gives "
                f"{expected} and the tree {found}. Does the module keep state between calls, or compute "
                "outside PyTorch?"
            )
