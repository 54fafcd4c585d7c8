"""The values at which a parameter is tried when no series holds for all, and what those could miss."""

from collections.abc import Iterator
from fractions import Fraction

from ..arithmetic.derivatives import is_analytic
from ..arithmetic.region import Region, length, numeral
from ..arithmetic.roots import is_rational, zeros_of_parts
from ..arithmetic.samples import at_share, closed_ends, rounded, scattered
from ..functions.numbers import NoValue
from ..prove.case import Case
from ..syntax.tree import BINDERS, Node, substitute, text, walk

#: An open end of a range is approached to this share of the range, or nearer if a rate has long numerals.
_INSET = Fraction(1, 16)
_WAVES = ("sin", "cos", "sinpi", "cospi", "sinc", "tan", "cot", "frac")


def trials(claim: Node, case: Case, name: str) -> list[Node]:
    """Arbitrary values, the ends or values near them, and the zeros of the claim's parts."""
    span, alone = case.region.ranges[name], Region({name: case.region.ranges[name]})
    low, high = alone.ends(name, {})
    values = [point[name] for point in scattered(alone, 1 if case.chosen else 2, len(case.chosen), 2)]
    values += closed_ends(alone, name, {})
    inset = min([_INSET, *(Fraction(1, 2 * height) for height in _heights(claim, case.path.name))])
    for share, is_closed in ((inset, span.low_closed), (1 - inset, span.high_closed)):
        if not is_closed and low < high:
            x, unit = at_share(low, high, share), min(length(low, high), Fraction(1))
            values.append(numeral(round(x) if span.integer else rounded(x, unit * inset / 3)))
    values += zeros_of_parts(substitute(claim, case.fixed), name, case.points)[:4]
    return [value for value in dict.fromkeys(values) if alone.holds({name: value})]


def _heights(claim: Node, variable: str) -> Iterator[int]:
    """Of the numerals that set a rate of growth, and so a threshold that the parameter may pass."""
    for node in walk(claim):
        if node.head in ("^", "exp") and variable in node.free:
            parts = node.args if variable in node.args[-1].free else node.args[-1:]
            numerals = (x.value for part in parts for x in walk(part) if x.head == "number")
            yield from (max(abs(x.numerator), x.denominator) for x in numerals)


def special_value(
    tree: Node, case: Case, name: str, indices: frozenset[str] = frozenset(), is_rate: bool = False
) -> str | None:
    """Why the claim might fail at some value of the parameter that is no zero of a polynomial.

    The tree stands within sums or integrals with these indices, and within an exponent if it `is_rate`.
    """
    is_real = not case.region.ranges[name].integer
    if name in case.path.point.free and is_real:
        return "the limit may be at a jump or a pole"
    if name not in tree.free:
        return None
    if tree.free <= case.region.ranges.keys():
        return _of_constant(tree, case, name, bool(indices) or is_rate) if not is_rational(tree) else None
    if tree.head in _WAVES and tree.free & indices and case.path.name not in tree.free:
        return f"the terms {text(tree):.60} may resonate"
    inner = indices | {tree.args[1].value} if tree.head in BINDERS else indices
    for place, part in enumerate(tree.args):
        in_exponent = tree.head == "exp" or (tree.head == "^" and (place or tree.args[1].free))
        if reason := special_value(part, case, name, inner, is_rate or bool(in_exponent)):
            return reason
    return None


def _of_constant(tree: Node, case: Case, name: str, sets_order: bool) -> str | None:
    """It must be analytic in the parameter. If it `sets_order`, the order may change where it is 0."""
    try:
        form = case.forms.evaluate(tree, case.forms.symbols)
    except NoValue:
        return f"{text(tree):.60} may be 0" if sets_order else None
    if not is_analytic(form, name, case.forms):
        return f"{text(tree):.60} may have jumps or corners"
    return f"{text(tree):.60} may be 0" if sets_order and 0 in case.forms.signs(form) else None
