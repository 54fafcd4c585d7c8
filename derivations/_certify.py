"""Proving printed digits by ball arithmetic.

A ball is a midpoint and a radius that enclose the true value whatever the rounding. The entries' own
expressions are evaluated in balls, a series as its first terms widened by the remainder bound. A tail is
continuous and falls strictly. So if it is above α half a unit below the printed critical value, and below α
half a unit above it, the true critical value rounds to the printed one.
"""

import math
from collections.abc import Callable, Mapping
from decimal import Decimal
from fractions import Fraction
from functools import partial
from typing import Any

import sympy as sp

from ._catalogue import entry
from ._entry import Entry
from ._functions import Phi, Special

#: The most terms in a finite sum. It allows a Kolmogorov critical value at the 1% level for n up to 10⁷.
MOST_TERMS = 5000
_DOUBLINGS = 9

Values = Mapping[str, Any]


def prover(law: str, function: str, settings: Values) -> Callable[[Fraction, Decimal, int], None]:
    """What proves a value of this function, given its argument, the value and its digits; or a ValueError."""
    tails = {
        ("CrossingHazards", 1): _one_sided,
        ("CrossingHazards", 2): _two_sided,
        ("Kolmogorov", 1): _kolmogorov,
    }
    tail = tails.get((law, settings.get("sides", 0)))
    if tail is None or settings["method"] != "exact":
        raise ValueError(
            f"{law} cannot be certified with these options: only the exact CrossingHazards, and the exact "
            "Kolmogorov with one side, have rigorous bounds"
        )
    if function in ("logsf", "pdf"):
        raise ValueError(f"{function} cannot be certified: only sf, cdf, isf and ppf can")
    try:
        import flint  # noqa: F401
    except ModuleNotFoundError:
        raise ValueError(
            'certifying needs the extra `certify`: pip install ".[certify]" in the clone'
        ) from None
    return partial(_prove, partial(tail, settings=settings), function)


def _prove(tail: Callable[[Fraction], Any], function: str, x: Fraction, value: Decimal, digits: int) -> None:
    from flint import ctx

    if not value or not value.is_finite() or (function in ("isf", "ppf") and x in (0, 1)):
        return  # an end of the support, or a probability beyond it: nothing was rounded
    if value.adjusted() < -10_000:
        raise ValueError("a value below 1e-10000 cannot be certified")
    half = Fraction(10) ** (value.adjusted() + 1 - digits) / 2
    below, above = Fraction(value) - half, Fraction(value) + half

    def rising() -> tuple[Any, Any, Any]:
        if function in ("sf", "cdf"):
            return _ball(below), tail(x) if function == "sf" else 1 - tail(x), _ball(above)
        return tail(above), _ball(x if function == "isf" else 1 - x), tail(below)

    saved = ctx.prec
    try:
        for doubling in range(_DOUBLINGS):
            ctx.prec = (4 * digits + 128) << doubling
            low, middle, high = rising()
            if low < middle < high:  # true only if it holds for every point of the balls
                return
            if low > middle or middle > high:
                raise ValueError(f"ball arithmetic shows that {value} is wrong in its last digit")
    finally:
        ctx.prec = saved
    raise ValueError(f"the value lies half-way to a neighbour of {value}: ask for one more digit")


def _one_sided(x: Fraction, settings: Values) -> Any:
    z = _ball(max(x, Fraction(0))) / _ball(settings["p"]).sqrt()
    return _enclose(entry("crossing_hazards.one_sided").expression, {"z": z})


def _two_sided(x: Fraction, settings: Values) -> Any:
    if x <= 0:
        return _ball(1)
    z = _ball(x) / _ball(settings["p"]).sqrt()
    if z > 2:
        return _series(entry("crossing_hazards.two_sided"), z)
    return 1 - _series(entry("crossing_hazards.two_sided_dual"), z)


def _series(formula: Entry, z: Any) -> Any:
    """So many terms that the remainder bound is below the working precision, and that bound as a radius."""
    from flint import arb, ctx

    assert formula.remainder is not None
    terms = math.isqrt(ctx.prec) + 1
    (infinite,) = formula.expression.atoms(sp.Sum)
    index, first, _ = infinite.limits[0]
    finite = formula.expression.xreplace(
        {infinite: sp.Sum(infinite.function, (index, first, first + terms - 1))}
    )
    bound = _enclose(formula.remainder.bound, {"z": z, formula.remainder.terms.name: terms})
    return _enclose(finite, {"z": z}) + arb(0, 1) * bound


def _kolmogorov(c: Fraction, settings: Values) -> Any:
    """Birnbaum and Tingey's sum has n(1 − c) terms, and Abel's complement nc."""
    if not 0 < c < 1:
        return _ball(int(c <= 0))
    point = {"n": settings["n"], "c": c}
    if c > Fraction(1, 2):
        return _enclose(entry("kolmogorov.birnbaum_tingey").expression, point)
    return 1 - _enclose(entry("kolmogorov.abel_complement").expression, point)


def _ball(value: Any) -> Any:
    from flint import arb

    return arb(value.numerator) / value.denominator if isinstance(value, Fraction | int) else value


def _enclose(expression: sp.Expr, values: Values) -> Any:
    return _ball(_value(expression, values))


def _value(node: sp.Expr, values: Values) -> Any:
    """A fraction while the arithmetic is rational, so that limits and exponents are exact; then a ball."""
    from flint import arb

    if node.is_Symbol:
        return values[node.name]
    if node.is_Rational:
        return Fraction(int(node.p), int(node.q))
    if node is sp.pi:
        return arb.pi()
    if isinstance(node, sp.Sum):
        ((index, first, last),) = node.limits
        indices = range(int(_value(first, values)), int(_value(last, values)) + 1)
        if len(indices) > MOST_TERMS:
            raise ValueError(f"certifying this takes {len(indices):,} terms; the limit is {MOST_TERMS:,}")
        return sum((_enclose(node.function, {**values, index.name: k}) for k in indices), arb(0))
    if isinstance(node, Special) and not isinstance(node, Phi):
        return _value(node.definition(), values)
    parts = [_value(argument, values) for argument in node.args]
    if node.is_Add or node.is_Mul:
        rational = all(isinstance(part, Fraction | int) for part in parts)
        return (sum if node.is_Add else math.prod)(parts if rational else map(_ball, parts))
    if node.is_Pow:
        base, power = parts
        if power == -1 and isinstance(base, Fraction | int):
            return 1 / Fraction(base)
        whole = isinstance(power, Fraction | int) and power.denominator == 1
        return _ball(base) ** (int(power) if whole else _ball(power))
    functions: dict[Any, Callable[..., Any]] = {
        sp.exp: lambda u: _ball(u).exp(),
        Phi: lambda u: (-_ball(u) / arb(2).sqrt()).erfc() / 2,
        sp.floor: math.floor,
        sp.ceiling: math.ceil,
        sp.binomial: lambda n, k: math.comb(int(n), int(k)),
    }
    return functions[node.func](*parts)
