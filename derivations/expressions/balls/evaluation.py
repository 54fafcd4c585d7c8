"""The walk of a tree that every kind of enclosure shares."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from flint import arb, ctx, fmpq

from ..precise import PRECISION_LOCK
from ..tree import ZERO, Node, free_symbols, infinite
from . import points, waves
from .definitions import DEFINITIONS
from .points import Indeterminate, Unenclosable, ball, is_whole, rational, settled

MOST_TERMS = 10**6

#: `rules(head, parts)` is a function's or a constant's value in one arithmetic, or NotImplemented.
Rules = Callable[[str, Sequence[Any]], Any]


@contextmanager
def precision(bits: int) -> Iterator[None]:
    """flint's working precision, which belongs to the whole process."""
    with PRECISION_LOCK:
        saved, ctx.prec = ctx.prec, bits
        try:
            yield
        finally:
            ctx.prec = saved


def enclose(node: Node, point: Mapping[str, Any]) -> Any:
    """A ball that holds the value at a point of fractions or balls, at flint's working precision.

    It is NaN where the value is singular or not real, or where more precision is needed. Where there is no
    rigorous route, as for most integrals, an infinite sum or a law, this raises `Unenclosable`.
    """
    try:
        return ball(evaluate(node, {name: rational(value) for name, value in point.items()}))
    except Indeterminate:
        return arb.nan()


def evaluate(node: Node, values: Mapping[str, Any], rules: Rules = points.apply) -> Any:
    """The tree in the arithmetic of these rules. What depends on numbers alone is a number."""
    head = node.head
    if head == "symbol":
        return values[node.value]
    if head == "number":
        return fmpq(node.value.numerator, node.value.denominator)
    if head == "constant" and node.value != "oo":
        return rules(node.value, ())
    if head in ("sum", "product"):
        return _repeated(node, values, rules)
    if head == "integral" and _may_be_of_waves(node, values):
        wave = evaluate(node.args[0], {**values, node.args[1].value: waves.VARIABLE}, waves.apply)
        return waves.integral(wave, whole_line=node.args[2] != ZERO)
    if head in ("constant", "integral", "law"):
        raise Unenclosable(
            f"ball arithmetic does not reach {node.value if head == 'constant' else head + 's'}"
        )
    parts = [evaluate(argument, values, rules) for argument in node.args]
    return tuple(parts) if head == "list" else call(head, parts, rules)


def call(head: str, parts: Sequence[Any], rules: Rules) -> Any:
    if (value := rules(head, parts)) is not NotImplemented:
        return value
    if (definition := DEFINITIONS.get((head, len(parts)))) is None:
        raise Unenclosable(f"ball arithmetic does not reach {head} here")
    names, formula = definition
    return evaluate(formula, dict(zip(names, parts, strict=True)), rules)


def is_number(value: Any) -> bool:
    kind = type(value)
    return kind is fmpq or kind is arb or (kind is tuple and all(map(is_number, value)))


def _may_be_of_waves(integral: Node, values: Mapping[str, Any]) -> bool:
    low, high = integral.args[2:]
    is_exact = all(type(values[name]) is fmpq for name in free_symbols(integral))
    return is_exact and infinite(high) > 0 and (low == ZERO or infinite(low) < 0)


def _repeated(node: Node, values: Mapping[str, Any], rules: Rules) -> Any:
    """A sum or a product over the whole numbers between its ends."""
    body, index, *ends = node.args
    low, high = (evaluate(end, values, rules) for end in ends)
    if not (is_number(low) and is_number(high)):
        raise Unenclosable(f"the ends of a {node.head} vary")
    first, last = settled(low.ceil()), settled(high.floor())
    if not (is_whole(first) and is_whole(last)) or last - first >= MOST_TERMS:
        raise Unenclosable(f"a {node.head} needs definite ends and at most {MOST_TERMS:,} terms")
    sign, total = ("+", fmpq(0)) if node.head == "sum" else ("*", fmpq(1))
    inner = dict(values)
    for k in range(int(first.p), int(last.p) + 1):
        inner[index.value] = fmpq(k)
        total = rules(sign, (total, evaluate(body, inner, rules)))
    return total
