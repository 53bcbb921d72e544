"""Writes `.pwl` source, one named vector at a time."""

import re
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .._errors import UnsupportedError
from .._store import Floats, Indices

#: The slot of an element that does not depend on the input.
CONSTANT = -1
WEIGHTS_FILE = "weights.npz"


class Refusal(Exception):
    """Why an operator cannot be written. It completes a sentence that starts with the operator's name."""


@dataclass(frozen=True)
class Value:
    """A tensor: the slot that holds each element, and the numbers that it had in the traced run."""

    slots: Indices
    numbers: Floats

    @property
    def varies(self) -> bool:
        return bool((self.slots != CONSTANT).any())

    def spread(self, shape: Sequence[int]) -> "Value":
        return Value(np.broadcast_to(self.slots, shape), np.broadcast_to(self.numbers, shape))

    def pick(self, positions: Indices | Sequence[int]) -> "Value":
        """The elements at these places in row-major order."""
        return Value(self.slots.flat[np.asarray(positions)], self.numbers.flat[np.asarray(positions)])


def constant(numbers: float | Floats) -> Value:
    return Value(np.full(np.shape(numbers), CONSTANT, dtype=np.intp), np.asarray(numbers, dtype=np.float64))


def literal(number: float) -> str:
    if not np.isfinite(number):
        raise Refusal(f"uses the number {number}, which is not finite")
    return repr(float(number))


@dataclass(frozen=True)
class _Vector:
    text: str
    width: int
    #: Its components are all 0 or 1.
    is_flag: bool = False
    #: `text` is the message of an error, to be raised only if the output needs this vector.
    is_refused: bool = False


class Program:
    """The vectors `v0` (the input), `v1`, …, whose components are numbered through as slots."""

    def __init__(self, in_dim: int) -> None:
        self._vectors = [_Vector("", in_dim)]
        self._starts = [0]
        self._arrays: list[Floats] = []

    def define(self, expression: str, width: int, *, is_flag: bool = False) -> Indices:
        return self._add(_Vector(expression, width, is_flag=is_flag))

    def define_each(self, components: Sequence[str], *, is_flag: bool = False) -> Indices:
        return self.define(f"[{', '.join(components)}]", len(components), is_flag=is_flag)

    def refuse(self, message: str, width: int) -> Indices:
        return self._add(_Vector(message, width, is_refused=True))

    def is_flag(self, value: Value) -> bool:
        slots = value.slots.ravel().tolist()
        return all(slot != CONSTANT and self._vectors[self._owner(slot)].is_flag for slot in slots)

    def array(self, numbers: Floats) -> str:
        """The name of a constant vector or matrix."""
        if not np.isfinite(numbers).all():
            raise Refusal("uses a constant or weight that is NaN or infinite")
        self._arrays.append(numbers)
        return f"c{len(self._arrays) - 1}"

    def vector(self, value: Value) -> str:
        """An expression for all the elements, in row-major order."""
        slots, numbers = value.slots.ravel(), value.numbers.ravel()
        if not value.varies and len(slots) > 1:
            return self.array(numbers)
        owners = np.searchsorted(self._starts, slots, side="right")
        continues = (np.diff(slots) == 1) & (np.diff(owners) == 0)
        ends = [*(np.flatnonzero(~continues) + 1).tolist(), len(slots)]
        parts = [
            literal(numbers[start]) if slots[start] == CONSTANT else self._run(int(slots[start]), end - start)
            for start, end in zip([0, *ends], ends, strict=False)
        ]
        return parts[0] if len(parts) == 1 else f"concat({', '.join(parts)})"

    def scalars(self, value: Value) -> list[str]:
        """An expression for each element."""
        return [
            literal(number) if slot == CONSTANT else self._run(int(slot), 1)
            for slot, number in zip(value.slots.flat, value.numbers.flat, strict=True)
        ]

    def finish(self, output: Value) -> tuple[str, dict[str, Floats]]:
        """The source and its weights. Unused vectors are left out, since they would split regions."""
        result = self.vector(output)
        needed = _names_in(result)
        used: list[tuple[int, _Vector]] = []
        for index, vector in reversed(list(enumerate(self._vectors))[1:]):
            if f"v{index}" in needed:
                used.append((index, vector))
                needed |= set() if vector.is_refused else _names_in(vector.text)
        used.reverse()
        for _, vector in used:
            if vector.is_refused:
                raise UnsupportedError(vector.text)
        arrays = {f"c{index}": array for index, array in enumerate(self._arrays) if f"c{index}" in needed}
        lines = [
            *(f'let {key} = load("{WEIGHTS_FILE}", "{key}")' for key in arrays),
            f"fn model(x[{self._vectors[0].width}]) = {{",
            "  let v0 = x;",
            *(f"  let v{index} = {vector.text};" for index, vector in used),
            f"  {result}",
            "}",
        ]
        return "\n".join(lines), arrays

    def _add(self, vector: _Vector) -> Indices:
        start = self._starts[-1] + self._vectors[-1].width
        self._starts.append(start)
        self._vectors.append(vector)
        return np.arange(start, start + vector.width, dtype=np.intp)

    def _owner(self, slot: int) -> int:
        return bisect_right(self._starts, slot) - 1

    def _run(self, slot: int, length: int) -> str:
        index = self._owner(slot)
        first = slot - self._starts[index]
        if length == self._vectors[index].width:
            return f"v{index}"
        return f"v{index}[{first}]" if length == 1 else f"v{index}[{first}:{first + length}]"


def _names_in(expression: str) -> set[str]:
    return set(re.findall(r"\b[vc]\d+\b", expression))
