"""Operators that act on each element: arithmetic, activations, comparisons and casts."""

import numpy as np
import torch

from .._store import Indices
from .call import Call, Rule, Slots
from .program import CONSTANT, Refusal, literal


def _formula(template: str, *parameters: str) -> Rule:
    """`{x}` is the operand, and `{0}`, `{1}` are the numbers that `parameters` name."""
    return lambda call: call.define(template.format(*map(call.number, parameters), x=call.vector("self")))


def _each(template: str, *operands: str, is_flag: bool = False) -> Rule:
    """A choice has one condition, so it is written out for each element."""

    def rule(call: Call) -> Indices:
        elements = zip(*map(call.scalars, operands), strict=True)
        return call.program.define_each([template.format(*parts) for parts in elements], is_flag=is_flag)

    return rule


def _test(condition: str, *operands: str) -> Rule:
    return _each(f"if {condition} then 1 else 0", *operands, is_flag=True)


def _logic(condition: str, *operands: str) -> Rule:
    def rule(call: Call) -> Slots:
        if any(getattr(call.given[name], "dtype", torch.bool) != torch.bool for name in operands):
            raise Refusal("is supported only on booleans")
        return _test(condition, *operands)(call)

    return rule


_either = _logic("{0} > 0.5 or {1} > 0.5", "self", "other")


def _sum(first: str, sign: str, second: str) -> Rule:
    def rule(call: Call) -> Slots:
        if call.results[0].dtype == torch.bool:
            return _either(call)
        factor = "" if call["alpha"] == 1 else f"{call.number('alpha')} * "
        return call.define(f"{call.vector(first)} {sign} {factor}{call.vector(second)}")

    return rule


def _product(call: Call) -> Slots:
    if not (call.varies("self") and call.varies("other")):
        return call.define(f"{call.vector('self')} * {call.vector('other')}")
    for mask, other in (("self", "other"), ("other", "self")):
        if call.program.is_flag(call[mask]):
            is_flag = call.program.is_flag(call[other])
            return _each("if {0} > 0.5 then {1} else 0", mask, other, is_flag=is_flag)(call)
    raise Refusal("multiplies two values that depend on the input, which is not piece-wise linear")


def _quotient(call: Call) -> Indices:
    if call["rounding_mode"]:
        raise Refusal("rounds, which makes endlessly many pieces")
    if call.varies("other"):
        raise Refusal("divides by a value that depends on the input, which is not piece-wise linear")
    if not call.value("other").numbers.all():
        raise Refusal("divides by zero")
    return call.define(f"{call.vector('self')} / {call.vector('other')}")


def _clamp(low: str, high: str) -> Rule:
    def rule(call: Call) -> Indices:
        def bounds(name: str, absent: float) -> bool:
            return call[name] is not None and not (call.value(name).numbers == absent).all()

        text = call.vector("self")
        has_low, has_high = bounds(low, -np.inf), bounds(high, np.inf)
        if has_low and has_high and isinstance(call[low], int | float) and call[low] < call[high]:
            return call.define(f"clamp({text}, {call.number(low)}, {call.number(high)})")
        text = f"max({text}, {call.vector(low)})" if has_low else text
        return call.define(f"min({text}, {call.vector(high)})" if has_high else text)

    return rule


def _extreme(name: str) -> Rule:
    return lambda call: call.define(f"{name}({call.vector('self')}, {call.vector('other')})")


def _prelu(call: Call) -> Indices:
    call.require_constant_except(["self"])
    slopes, operand = call.value("weight").numbers.ravel(), call.value("self")
    slots = np.empty(call.size, dtype=np.intp)
    for slope in dict.fromkeys(slopes.tolist()):
        text = f"leaky_relu({literal(slope)})"
        positions = np.flatnonzero(slopes == slope)
        elements = call.program.vector(operand.pick(positions))
        slots[positions] = call.program.define(f"{text}({elements})", len(positions))
    return slots


def _rrelu(call: Call) -> Indices:
    if call["training"]:
        raise Refusal("is random when training=True")
    return call.define(f"leaky_relu({literal((call['lower'] + call['upper']) / 2)})({call.vector('self')})")


def _choice(condition: str, chosen: str, otherwise: str) -> Rule:
    def rule(call: Call) -> Slots:
        if call.varies(condition):
            return _each("if {0} > 0.5 then {1} else {2}", condition, chosen, otherwise)(call)
        return np.where(call.value(condition).numbers, call.value(chosen).slots, call.value(otherwise).slots)

    return rule


def _cast(source: str) -> Rule:
    def rule(call: Call) -> Slots:
        before, after = call.given[source].dtype, call.results[0].dtype
        if after == before or after.is_floating_point or before == torch.bool or not call.varies(source):
            return call.value(source).slots
        if after == torch.bool:
            return _test("{0} != 0", source)(call)
        if not before.is_floating_point and after in (torch.int32, torch.int64):
            return call.value(source).slots
        raise Refusal(f"rounds to {after}, which makes endlessly many pieces")

    return rule


_COMPARISONS = {"lt": "<", "le": "<=", "gt": ">", "ge": ">=", "eq": "==", "ne": "!="}

RULES: dict[str, Rule] = {
    "add": _sum("self", "+", "other"),
    "sub": _sum("self", "-", "other"),
    "rsub": _sum("other", "-", "self"),
    "mul": _product,
    "div": _quotient,
    "neg": _formula("-{x}"),
    "abs": _formula("abs({x})"),
    "relu": _formula("relu({x})"),
    "leaky_relu": _formula("leaky_relu({0})({x})", "negative_slope"),
    "hardsigmoid": _formula("hard_sigmoid({x})"),
    "hardshrink": _formula("hard_shrink({0})({x})", "lambd"),
    "softshrink": _formula("{x} - clamp({x}, -{0}, {0})", "lambd"),
    "threshold": _formula("threshold({0}, {1})({x})", "threshold", "value"),
    "hardtanh": _clamp("min_val", "max_val"),
    **dict.fromkeys(["clamp", "clamp_min", "clamp_max"], _clamp("min", "max")),
    **dict.fromkeys(["maximum", "fmax"], _extreme("max")),
    **dict.fromkeys(["minimum", "fmin"], _extreme("min")),
    "_prelu_kernel": _prelu,
    "rrelu_with_noise": _rrelu,
    **dict.fromkeys(["sign", "sgn"], _each("if {0} > 0 then 1 else if {0} < 0 then -1 else 0", "self")),
    "heaviside": _each("if {0} > 0 then 1 else if {0} < 0 then 0 else {1}", "self", "values"),
    **{name: _test(f"{{0}} {sign} {{1}}", "self", "other") for name, sign in _COMPARISONS.items()},
    **dict.fromkeys(["logical_not", "bitwise_not"], _logic("{0} < 0.5", "self")),
    **dict.fromkeys(["logical_and", "bitwise_and"], _logic("{0} > 0.5 and {1} > 0.5", "self", "other")),
    **dict.fromkeys(["logical_or", "bitwise_or"], _either),
    "where": _choice("condition", "self", "other"),
    "masked_fill": _choice("mask", "value", "self"),
    "_to_copy": _cast("self"),
    "copy": _cast("src"),
    "zero": lambda call: np.full(call.size, CONSTANT),
}
