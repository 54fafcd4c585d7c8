"""A law's value for the engine of claims, as a ball whose radius is an estimate."""

import inspect
from fractions import Fraction
from functools import lru_cache
from typing import Any

import mpmath as mp
from flint import arb, ctx

from suprema import laws

from ..claims.arithmetic.budget import spend, unmetered
from ..claims.estimate.values import from_mpf
from ..claims.functions.numbers import Imprecise, Number, Unsupported, fraction
from ..claims.syntax.tree import LawCall
from ..claims.syntax.vocabulary import is_size
from ..expressions.precise import Undecided
from .evaluation import PreciseLaw

#: The relative error allowed to a law that exists only in doubles.
DOUBLES = 1e-11
_MOST_DIGITS, _LEAST_BITS = 150, 30
#: What each unit of a sample size adds to the cost of a tail, in the budget's units; and a quantile's factor.
_COST_OF_SIZE, _STEPS_TO_QUANTILE = 60, 8


def law_value(call: LawCall, *parts: Number) -> tuple[arb, str]:
    """The value, and what it rests on."""
    *settings, x = map(fraction, parts)
    parameters = dict(zip(call.parameters, settings, strict=True))
    bits = min([ctx.prec, *(part.rel_accuracy_bits() - 16 for part in parts if type(part) is arb)])
    if bits < _LEAST_BITS:
        raise Imprecise(f"an argument of {call.name} has too few digits")
    size = max((value for name, value in parameters.items() if is_size(call.name, name)), default=0)
    steps = _STEPS_TO_QUANTILE if call.function in ("isf", "ppf") else 1
    try:
        with unmetered():
            law = _law(call.name, (*parameters.items(), *([("method", call.method)] if call.method else [])))
        spend(float(min(size, 10**12)) * steps * (_COST_OF_SIZE if isinstance(law, PreciseLaw) else 3))
        if not isinstance(law, PreciseLaw):
            found = float(getattr(law, call.function)(float(x)))
            return arb(found, abs(found) * DOUBLES + 1e-300), f"{call.name}, which exists only in doubles"
        digits = min(int(0.301 * bits), _MOST_DIGITS)
        with mp.workdps(digits + 5):
            value = mp.mpf(getattr(law, call.function)(x, digits))
            if not mp.isfinite(value):
                raise ValueError("its value is not finite")
            return from_mpf(value, arb(10) ** (2 - digits)), call.name
    except (ValueError, ArithmeticError, Undecided) as reason:
        raise Unsupported(f"{call.name}: {reason}") from None


@lru_cache(maxsize=256)
def _law(name: str, parameters: tuple[tuple[str, Any], ...]) -> Any:
    kind = getattr(laws, name)
    try:
        precise = PreciseLaw(kind, dict(parameters))
        precise.sf(Fraction(float(precise.in_doubles.isf(0.3))), 5)
    except ValueError:
        plain = {k: v if k == "method" else int(v) if v % 1 == 0 else float(v) for k, v in parameters}
        law = kind(**plain)
        if "runs" in inspect.signature(kind).parameters and "simulat" in str(
            getattr(law, "method", "simulat")
        ):
            raise ValueError("a simulated law has no digits to decide a claim by") from None
        return law
    return precise
