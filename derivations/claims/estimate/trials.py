"""The values at which a parameter is tried when no series holds for all, and what those could miss."""

from collections.abc import Iterator
from fractions import Fraction

from ..arithmetic.derivatives import is_analytic
from ..arithmetic.region import Region, length, numeral
from ..arithmetic.roots import is_rational, zeros_of_parts
from ..arithmetic.samples import at_share, closed_ends, rounded, scattered
from ..functions.numbers import NoValue
from ..prove.case import Case
from ..syntax.tree import BINDERS, OPERATORS, Node, infinite, substitute, text, walk

#: An open end of a range is approached to this share of the range, or nearer if a rate has long numerals.
_INSET = Fraction(1, 16)
_WAVES = ("sin", "cos", "sinpi", "cospi", "sinc", "tan", "cot", "frac")


def trials(claim: Node, case: Case, name: str) -> list[Node]:
    """Arbitrary values, the ends or values near them, and the zeros of the claim's parts."""
    span, alone = case.region.ranges[name], Region({name: case.region.ranges[name]})
    low, high = alone.ends(name, {})
    values = [point[name] for point in scattered(alone, 1 if case.chosen else 2, len(case.chosen), 2)]
    values += closed_ends(alone, name, {})
    numerals = (x.value for rate in _rates(claim, case.path.name) for x in walk(rate) if x.head == "number")
    inset = min([_INSET, *(Fraction(1, 2 * max(abs(x.numerator), x.denominator)) for x in numerals)])
    for share, is_closed in ((inset, span.low_closed), (1 - inset, span.high_closed)):
        if not is_closed and low < high:
            x, unit = at_share(low, high, share), min(length(low, high), Fraction(1))
            values.append(numeral(round(x) if span.integer else rounded(x, unit * inset / 3)))
    values += zeros_of_parts(substitute(claim, case.fixed), name, case.points)[:4]
    return [value for value in dict.fromkeys(values) if alone.holds({name: value})]


def _rates(tree: Node, variable: str, indices: frozenset[str] = frozenset()) -> Iterator[Node]:
    """What may set a rate of growth: an exponent, the base of one that moves, or a function's parameter."""
    moving = indices | {variable}
    if tree.head in ("^", "exp") and tree.free & moving:
        yield from tree.args if tree.args[-1].free & moving else tree.args[-1:]
    elif tree.head not in (*OPERATORS, *BINDERS, "list", "law") and tree.free & moving:
        yield from (part for part in tree.args if not part.free & moving)
    if tree.head in BINDERS and variable in tree.free:
        moving |= {tree.args[1].value}
    for part in tree.args:
        yield from _rates(part, variable, moving)


def special_value(subject: Node, claimed: Node, case: Case, name: str) -> str | None:
    """Why the claim might fail at some value of the parameter that was not tried."""
    span = case.region.ranges[name]
    if name in case.path.point.free and not span.integer:
        return "the limit may be at a jump or a pole"
    is_open = not (span.low_closed and span.high_closed) and (
        not span.integer or any(map(infinite, span[:2]))
    )
    if is_open and name not in claimed.free and any(name in x.free for x in _rates(subject, case.path.name)):
        return f"its rate of growth may pass the one claimed near an open end of {name}"
    claim = Node("list", (subject, claimed))
    return _special_value(claim, case, name, frozenset(), {*_rates(claim, case.path.name)}, False)


def _special_value(
    tree: Node, case: Case, name: str, indices: frozenset[str], rates: set[Node], sets_order: bool
) -> str | None:
    """Of a tree within sums or integrals with these indices. The zeros of a polynomial have been tried."""
    if name not in tree.free:
        return None
    sets_order = sets_order or bool(indices) or tree in rates
    if tree.free <= case.region.ranges.keys() and tree.head != "list":
        return None if is_rational(tree) else _of_constant(tree, case, name, sets_order)
    if tree.head in _WAVES and tree.free & indices and case.path.name not in tree.free:
        return f"the terms {text(tree):.60} may resonate"
    inner = indices | {tree.args[1].value} if tree.head in BINDERS else indices
    return next(
        filter(None, (_special_value(x, case, name, inner, rates, sets_order) for x in tree.args)), None
    )


def _of_constant(tree: Node, case: Case, name: str, sets_order: bool) -> str | None:
    """It must be analytic in a real parameter. If it `sets_order`, the order may change where it is 0."""
    try:
        form = case.forms.evaluate(tree, case.forms.symbols)
    except NoValue:
        return f"{text(tree):.60} may be 0" if sets_order else None
    if not case.region.ranges[name].integer and not is_analytic(form, name, case.forms):
        return f"{text(tree):.60} may have jumps or corners"
    return f"{text(tree):.60} may be 0" if sets_order and 0 in case.forms.signs(form) else None
