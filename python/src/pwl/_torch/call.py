from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import torch

from .._store import Floats, Indices
from .program import Program, Refusal, Value, constant, literal


@dataclass(frozen=True)
class Call:
    """One use of an operator, at least one of whose arguments depends on the input."""

    program: Program
    operator: Any
    #: By their names in the operator's schema, with defaults filled in and each tensor as a `Value`.
    arguments: dict[str, Any]
    #: The arguments that the caller gave, as they came.
    given: dict[str, Any]
    #: What the traced run returned.
    results: list[torch.Tensor]

    def __getitem__(self, name: str) -> Any:
        return self.arguments.get(name)

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(self.results[0].shape)

    @property
    def size(self) -> int:
        return self.results[0].numel()

    def value(self, name: str) -> Value:
        """A tensor or a number, spread over the result's shape."""
        argument = self[name]
        return (argument if isinstance(argument, Value) else constant(argument)).spread(self.shape)

    def vector(self, name: str) -> str:
        return self.program.vector(self.value(name))

    def scalars(self, name: str) -> list[str]:
        return self.program.scalars(self.value(name))

    def number(self, name: str) -> str:
        return literal(self[name])

    def define(self, expression: str) -> Indices:
        return self.program.define(expression, self.size)

    def varies(self, name: str) -> bool:
        return any(isinstance(item, Value) and item.varies for item in as_list(self[name]))

    def require_constant_except(self, names: Sequence[str]) -> None:
        for name in self.arguments:
            if name not in names and self.varies(name):
                raise Refusal(f"is not piece-wise linear when its `{name}` depends on the input")

    def rerun(self, changes: dict[str, Any]) -> Floats:
        """The operator's first result when these arguments are changed. Nothing is changed in place."""
        arguments = self.given | changes
        if "dtype" in arguments:
            arguments["dtype"] = torch.float64
        if self.operator._schema.is_mutable:
            arguments["self"] = arguments["self"].clone()
        result: Floats = self.operator.overloadpacket(**arguments).numpy()
        return result


def as_list(argument: Any) -> list[Any]:
    return list(argument) if isinstance(argument, list | tuple) else [argument]


def as_tensor(numbers: Floats | Indices) -> torch.Tensor:
    return torch.from_numpy(np.array(numbers, dtype=np.float64))


#: The slots of an operator's result, or of each result if there are several.
Slots = Indices | tuple[Indices, ...]
Rule = Callable[[Call], Slots]
