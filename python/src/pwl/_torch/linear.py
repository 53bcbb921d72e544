"""Operators that move elements or are affine. PyTorch itself is asked what each does, by running it."""

import numpy as np

from .._store import Floats, Indices
from .call import Call, Rule, as_tensor
from .program import CONSTANT, Refusal, Value, constant

#: The compiler's limit on the numbers in one matrix.
MAX_MATRIX_SIZE = 1 << 25


def _moves(*names: str) -> Rule:
    """An operator that only copies elements of these arguments. It is run on their slot numbers."""

    def rule(call: Call) -> Indices:
        call.require_constant_except(names)
        if call["accumulate"]:
            raise Refusal("is not supported with accumulate=True")
        changes = {name: _numbered(call[name]) for name in names if name in call.given}
        return call.rerun(changes).astype(np.intp) + CONSTANT

    return rule


def _numbered(argument: object) -> object:
    """Each slot counted from `CONSTANT`, so that the zeros that an operator fills in are constants."""
    if isinstance(argument, list):
        return [_numbered(item) for item in argument]
    return as_tensor(argument.slots - CONSTANT) if isinstance(argument, Value) else 0


def _affine(*factors: str, addend: str | None = None) -> Rule:
    """An operator that is linear in each one of `factors`, and adds a multiple of `addend`."""

    def rule(call: Call) -> Indices:
        varying = [name for name in factors if call.varies(name)]
        if len(varying) > 1:
            raise Refusal("multiplies two values that depend on the input, which is not piece-wise linear")
        names = (varying or [factors[0]]) + ([addend] if addend and call[addend] is not None else [])
        call.require_constant_except(names)
        operands: dict[str, Value] = {name: call[name] for name in names}
        slots = np.concatenate([operand.slots.ravel() for operand in operands.values()])
        slots = slots[slots != CONSTANT]
        if len(slots) * call.size > MAX_MATRIX_SIZE:
            raise Refusal(f"maps {len(slots)} values to {call.size}, which is too large for one layer")
        fixed = {name: np.where(v.slots == CONSTANT, v.numbers, 0.0) for name, v in operands.items()}
        bias = call.rerun({name: as_tensor(numbers) for name, numbers in fixed.items()})
        matrix = call.program.array(_matrix(call, operands))
        inputs = call.program.vector(Value(slots, np.zeros(len(slots))))
        return call.define(f"linear({matrix}, {call.program.vector(constant(bias))})({inputs})")

    return rule


def _matrix(call: Call, operands: dict[str, Value]) -> Floats:
    """Column by column, from unit vectors. All else is zero, so each weight comes out to the last bit."""
    probes = {name: as_tensor(np.zeros(operand.slots.shape)) for name, operand in operands.items()}
    columns = []
    for name, operand in operands.items():
        elements = probes[name].numpy().reshape(-1)
        for position in np.flatnonzero(operand.slots != CONSTANT):
            elements[position] = 1
            columns.append(call.rerun(probes).flatten())
            elements[position] = 0
    return np.column_stack(columns)


def _batch_norm(call: Call) -> Indices:
    if call["training"] or call["running_mean"] is None:
        raise Refusal("divides by the spread of its own input, which is not piece-wise linear")
    call.require_constant_except(["input"])

    def by_channel(numbers: Floats) -> str:
        channels = numbers.reshape(-1, *[1] * (len(call.shape) - 2))
        return call.program.vector(constant(channels).spread(call.shape))

    weight = call["weight"].numbers if call["weight"] else 1
    bias = call["bias"].numbers if call["bias"] else 0
    scale = weight / np.sqrt(call["running_var"].numbers + call["eps"])
    shift = bias - call["running_mean"].numbers * scale
    return call.define(f"{call.vector('input')} * {by_channel(scale)} + {by_channel(shift)}")


_MOVE_SELF = """
    clone flip roll repeat index index_select gather take masked_select tril triu diag_embed im2col
    pixel_shuffle pixel_unshuffle channel_shuffle _unsafe_index
    reflection_pad1d reflection_pad2d reflection_pad3d replication_pad1d replication_pad2d replication_pad3d
    upsample_nearest1d upsample_nearest2d upsample_nearest3d
    _upsample_nearest_exact1d _upsample_nearest_exact2d _upsample_nearest_exact3d
"""
_LINEAR_IN_SELF = """
    sum mean cumsum trace col2im avg_pool2d avg_pool3d _adaptive_avg_pool2d _adaptive_avg_pool3d
    adaptive_avg_pool3d upsample_linear1d upsample_bilinear2d upsample_trilinear3d upsample_bicubic2d
"""
_BATCH_NORMS = "native_batch_norm _native_batch_norm_legit _native_batch_norm_legit_no_training"

RULES: dict[str, Rule] = {
    **dict.fromkeys(_MOVE_SELF.split(), _moves("self")),
    **dict.fromkeys(["cat", "stack"], _moves("tensors")),
    **dict.fromkeys(["constant_pad_nd", "fill", "index_fill"], _moves("self", "value")),
    **dict.fromkeys(["slice_scatter", "select_scatter"], _moves("self", "src")),
    "index_put": _moves("self", "values"),
    "index_copy": _moves("self", "source"),
    **dict.fromkeys(_LINEAR_IN_SELF.split(), _affine("self")),
    **dict.fromkeys(["mm", "bmm"], _affine("self", "mat2")),
    "mv": _affine("self", "vec"),
    "dot": _affine("self", "tensor"),
    "addmm": _affine("mat1", "mat2", addend="self"),
    "addmv": _affine("mat", "vec", addend="self"),
    "baddbmm": _affine("batch1", "batch2", addend="self"),
    **dict.fromkeys(["convolution", "_convolution"], _affine("input", "weight", addend="bias")),
    **dict.fromkeys(_BATCH_NORMS.split(), _batch_norm),
}
