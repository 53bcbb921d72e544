"""Follows each element of the input through a run of the module."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import torch
from torch.overrides import TorchFunctionMode

from .._errors import UnsupportedError
from .._store import Floats, Indices
from . import elementwise, extremes, linear
from .call import Call, Rule
from .program import CONSTANT, Program, Refusal, Value
from .running import InDoubles, Subject, storage_key, tensors_in

RULES: dict[str, Rule] = elementwise.RULES | extremes.RULES | linear.RULES

#: These read only the shape of their argument.
SHAPE_ONLY = {
    *(f"{kind}_like" for kind in ("zeros", "ones", "full", "empty")),
    *(f"new_{kind}" for kind in ("zeros", "ones", "full", "empty", "empty_strided")),
    *("is_same_size", "_assert_tensor_metadata"),
}
#: These hand a tensor's numbers to Python without going through an operator.
ESCAPES = {"numpy", "tolist", "__array__", "__dlpack__", "__deepcopy__", "apply_"}
CONSTRUCTORS = {"tensor", "as_tensor", "asarray", "new_tensor"}
LEAVES_TORCH = (
    "it reads a value that depends on the input into Python ({}), so one run does not show what it "
    "computes; keep to tensors, with torch.where for a choice and torch.stack for a list"
)


def trace(subject: Subject, inputs: Sequence[torch.Tensor]) -> tuple[str, dict[str, Floats]]:
    """The module as source text, and the arrays that this loads."""
    tracer = Tracer(subject, inputs)
    with _EscapeGuard(tracer):
        outputs = [tracer.value(tensor) for tensor in tracer.run(inputs)]
    if not sum(output.slots.size for output in outputs):
        raise UnsupportedError(tracer.refusal("it returns no tensor"))
    slots = np.concatenate([output.slots.ravel() for output in outputs])
    numbers = np.concatenate([output.numbers.ravel() for output in outputs])
    try:
        return tracer.program.finish(Value(slots, numbers))
    except Refusal as refusal:
        raise UnsupportedError(tracer.refusal(f"its output {refusal}")) from None


class Tracer(InDoubles):  # type: ignore[no-untyped-call]
    """Keeps a slot for each element of memory, so views and changes in place need no rules of their own."""

    def __init__(self, subject: Subject, inputs: Sequence[torch.Tensor]) -> None:
        super().__init__(subject)
        self.program = Program(sum(tensor.numel() for tensor in inputs))
        # The tensor is kept so that its memory is not used again for another.
        self._shadows: dict[int, tuple[torch.Tensor, Indices]] = {}
        start = 0
        for tensor in inputs:
            self._assign(tensor, np.arange(start, start + tensor.numel()))
            start += tensor.numel()

    def varies(self, tensor: torch.Tensor) -> bool:
        is_known = tensor.layout == torch.strided and storage_key(tensor) in self._shadows
        return is_known and bool((self._slots(tensor) != CONSTANT).any())

    def value(self, argument: Any) -> Any:
        """The argument with each tensor as a `Value`, which later changes in place do not touch."""
        if isinstance(argument, list | tuple):
            return [self.value(item) for item in argument]
        if not isinstance(argument, torch.Tensor):
            return argument
        with torch._C.DisableTorchFunction():
            numbers = argument.detach().to_dense().to(torch.float64, copy=True).numpy()
        slots = self._slots(argument).copy() if self.varies(argument) else np.full(numbers.shape, CONSTANT)
        return Value(slots, numbers)

    def apply(self, operator: Any, given: dict[str, Any]) -> Any:
        name = operator.overloadpacket.__name__.removesuffix("_")
        operands = [tensor for tensor in tensors_in(given) if self.varies(tensor)]
        if torch.Tag.nondeterministic_seeded in operator.tags and name not in RULES and not operands:
            raise UnsupportedError(self.refusal(f"`{name}` is random, even in eval mode"))
        if name in SHAPE_ONLY or not operands:
            return super().apply(operator, given)
        if operator.is_view or name == "_unsafe_view" or torch.Tag.inplace_view in operator.tags:
            return operator(**given)
        schema = operator._schema.arguments
        defaults = {argument.name: argument.default_value for argument in schema}
        read = {argument.name: given[argument.name] for argument in schema if _is_read(argument, given)}
        arguments = defaults | {key: self.value(argument) for key, argument in read.items()}
        result = super().apply(operator, given)
        results = list(tensors_in(result))
        if not results:
            raise UnsupportedError(self.refusal(LEAVES_TORCH.format("with `if`, `item` or the like")))
        self._record(name, Call(self.program, operator, arguments, read, results))
        return result

    def _record(self, name: str, call: Call) -> None:
        problem = "is supported, but not its further results"
        found: list[Indices] = []
        try:
            if name not in RULES or call.operator.namespace != "aten":
                raise Refusal("is not among the piece-wise linear operators that pwl knows")
            slots = RULES[name](call) if call.size else ()
            found = list(slots) if isinstance(slots, tuple) else [slots]
        except Refusal as refusal:
            problem = str(refusal)
            if torch.Tag.dynamic_output_shape in call.operator.tags:
                raise UnsupportedError(self.refusal(f"`{name}` {problem}")) from None
        for index, tensor in enumerate(call.results):
            if index >= len(found):
                found.append(self.program.refuse(self.refusal(f"`{name}` {problem}"), tensor.numel()))
            self._assign(tensor, found[index])

    def _assign(self, tensor: torch.Tensor, slots: Indices) -> None:
        if not tensor.numel():
            return
        if storage_key(tensor) not in self._shadows:
            length = tensor.untyped_storage().nbytes() // tensor.element_size()
            self._shadows[storage_key(tensor)] = (tensor, np.full(length, CONSTANT, dtype=np.intp))
        self._slots(tensor)[...] = slots.reshape(tensor.shape)

    def _slots(self, tensor: torch.Tensor) -> Indices:
        """A view of the shadow, laid out as the tensor is in its memory."""
        owner, shadow = self._shadows[storage_key(tensor)]
        if tensor.dtype != owner.dtype:
            raise UnsupportedError(self.refusal("it reads the bits of a number as another type"))
        strides = [stride * shadow.itemsize for stride in tensor.stride()]
        return np.lib.stride_tricks.as_strided(shadow[tensor.storage_offset() :], tensor.shape, strides)


def _is_read(argument: Any, given: dict[str, Any]) -> bool:
    return argument.name in given and not argument.is_out


class _EscapeGuard(TorchFunctionMode):
    """A number that leaves PyTorch and comes back would look like a constant."""

    def __init__(self, tracer: Tracer) -> None:
        super().__init__()
        self._tracer = tracer

    def __torch_function__(self, func: Any, types: Any, args: Any = (), kwargs: Any = None) -> Any:
        name = getattr(func, "__name__", "")
        lists = [item for item in args if isinstance(item, list | tuple)]
        read = args if name in ESCAPES else lists if name in CONSTRUCTORS else []
        if any(self._tracer.varies(tensor) for tensor in tensors_in(read)):
            raise UnsupportedError(self._tracer.refusal(LEAVES_TORCH.format(f"with `{name}`")))
        return func(*args, **(kwargs or {}))
