"""Runs a module in eval mode and double precision, without touching the user's own."""

import copy
import dataclasses
import inspect
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import torch
from torch.utils._python_dispatch import TorchDispatchMode
from torch.utils._pytree import tree_map_only

from .._errors import UnsupportedError
from .call import as_list


def storage_key(tensor: torch.Tensor) -> int:
    """The same for all views of one piece of memory."""
    key: int = tensor.untyped_storage()._cdata
    return key


def tensors_in(value: object) -> Iterator[torch.Tensor]:
    if isinstance(value, torch.Tensor):
        yield value
    elif dataclasses.is_dataclass(value):
        yield from tensors_in([getattr(value, field.name) for field in dataclasses.fields(value)])
    elif isinstance(value, list | tuple | Mapping):
        for item in value.values() if isinstance(value, Mapping) else value:
            yield from tensors_in(item)


class Subject:
    """A private copy of the user's module."""

    def __init__(self, model: torch.nn.Module) -> None:
        state = [*model.parameters(), *model.buffers()]
        if any(torch.nn.parameter.is_lazy(tensor) or tensor.is_meta for tensor in state):
            raise UnsupportedError(f"{type(model).__name__} has parameters with no values yet; run it once")
        self.users_storages = {storage_key(tensor) for tensor in state if tensor.layout == torch.strided}
        self.module = _copy_of(model).cpu().double()
        self.module.eval()
        self._names = {
            id(layer): name for root in (model, self.module) for name, layer in root.named_modules()
        }

    def current_layer(self) -> str:
        """Names the innermost module that is running."""
        frame = inspect.currentframe()
        while frame and id(frame.f_locals.get("self")) not in self._names:
            frame = frame.f_back
        layer = frame.f_locals["self"] if frame else self.module
        name, kind = self._names[id(layer)], type(layer).__name__
        return f"the layer `{name}` ({kind})" if name else f"the module {kind}"


def _copy_of(model: torch.nn.Module) -> torch.nn.Module:
    """A deep copy that shares what cannot be copied, such as a lock or an open file."""
    attributes = [value for layer in model.modules() for value in vars(layer).values()]
    computed = {
        id(tensor): tensor.detach().clone() for tensor in tensors_in(attributes) if not tensor.is_leaf
    }
    try:
        return copy.deepcopy(model, dict(computed))
    except Exception:
        pass
    layers = {id(layer): layer for layer in model.modules()}
    shared = {}
    for value in attributes:
        try:
            copy.deepcopy(value, computed | layers)
        except Exception:
            shared[id(value)] = value
    try:
        return copy.deepcopy(model, computed | shared)
    except Exception as error:
        raise UnsupportedError(f"{type(model).__name__} cannot be copied: {error}") from error


class InDoubles(TorchDispatchMode):
    """Widens every float that an operator reads or makes, so that `x.float()` loses nothing."""

    def __init__(self, subject: Subject) -> None:
        super().__init__()  # type: ignore[no-untyped-call]
        self.subject = subject

    def run(self, inputs: Sequence[torch.Tensor]) -> list[torch.Tensor]:
        with torch.no_grad(), torch.random.fork_rng(devices=[]), self:
            return list(tensors_in(self.subject.module(*inputs)))

    def __torch_dispatch__(self, func: Any, types: Any, args: Any = (), kwargs: Any = None) -> Any:
        kwargs = kwargs or {}
        if torch.is_inference_mode_enabled():
            # This mode skips the step that breaks composite operators into their parts.
            with self:
                result = func.decompose(*args, **kwargs)
            if result is not NotImplemented:
                return result
        schema = func._schema.arguments
        given = dict(zip((argument.name for argument in schema), args, strict=False)) | kwargs
        for argument in schema:
            if argument.name not in given:
                continue
            if argument.alias_info is None:
                given[argument.name] = _widened(given[argument.name])
            elif argument.alias_info.is_write:
                self._protect(given[argument.name])
        if not func.is_view and getattr(given.get("dtype"), "is_floating_point", False):
            given["dtype"] = torch.float64
        return self.apply(func, given)

    def apply(self, operator: Any, given: dict[str, Any]) -> Any:
        result = operator(**given)
        is_fresh = not operator.is_view or operator is torch.ops.aten.lift_fresh.default
        return _widened(result) if is_fresh and not operator._schema.is_mutable else result

    def refusal(self, problem: str) -> str:
        return f"cannot express {self.subject.current_layer()}: {problem}"

    def _protect(self, written: object) -> None:
        """A hook or a closure is not copied, and may still reach the user's module."""
        for tensor in as_list(written):
            if isinstance(tensor, torch.Tensor) and storage_key(tensor) in self.subject.users_storages:
                raise UnsupportedError(self.refusal("it changes its own state while it runs"))


def _widened(value: Any) -> Any:
    return tree_map_only(torch.Tensor, lambda t: t.cpu().double() if t.is_floating_point() else t, value)
