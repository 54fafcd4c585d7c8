"""Values that ball arithmetic lacks: our own laws, and mpmath's rarer functions."""

import inspect
from collections.abc import Sequence
from contextvars import ContextVar
from functools import lru_cache
from typing import Any

import mpmath as mp
from flint import arb, ctx, fmpq

from suprema import laws

from ...digits.evaluation import PreciseLaw
from ...expressions.balls import Indeterminate, ball
from ...expressions.balls.points import fraction
from ...expressions.precise import Undecided, number
from ...expressions.tree import LawCall
from .effort import interrupting

#: The relative error allowed to a law that exists only in doubles.
DOUBLES = 1e-11
#: Collects the names of such laws, as they are used.
IN_DOUBLES: ContextVar[set[str] | None] = ContextVar("in_doubles", default=None)

_MOST_DIGITS = 150


def from_law(call: LawCall, parts: Sequence[Any]) -> Any:
    x, *settings = map(fraction, parts)
    parameters = (
        *zip(call.parameters, settings, strict=True),
        *[("method", call.method)] * bool(call.method),
    )
    held = min([ctx.prec, *(part.rel_accuracy_bits() - 16 for part in parts if type(part) is arb)])
    if held < 30:
        raise Indeterminate
    try:
        law = _law(call.name, parameters)
        if isinstance(law, PreciseLaw):
            digits = min(int(0.301 * held), _MOST_DIGITS)
            with mp.workdps(digits + 5), interrupting():
                return _ball(getattr(law, call.function)(x, digits), arb(10) ** (2 - digits))
        found = float(getattr(law, call.function)(float(x)))
    except (ValueError, ArithmeticError) as reason:
        raise Undecided(f"{call.name}: {reason}") from None
    if (names := IN_DOUBLES.get()) is not None:
        names.add(call.name)
    return arb(found, abs(found) * DOUBLES + 1e-300)


@lru_cache(maxsize=256)
def _law(name: str, parameters: tuple[tuple[str, Any], ...]) -> Any:
    kind = getattr(laws, name)
    try:
        precise = PreciseLaw(kind, dict(parameters))
        middle = fraction(arb(float(precise._float.isf(0.3))))
        precise.sf(middle, 5)
    except ValueError:
        plain = {k: v if k == "method" else int(v) if v % 1 == 0 else float(v) for k, v in parameters}
        law = kind(**plain)
        if "runs" in inspect.signature(kind).parameters and "simulat" in str(
            getattr(law, "method", "simulat")
        ):
            raise ValueError("a simulated law has no digits to decide a claim by") from None
        return law
    return precise


def from_mpmath(head: str, parts: Sequence[Any]) -> Any:
    """The error is how far the value moves with the precision, and with the arguments across their balls."""
    if not hasattr(mp, head):
        raise Undecided(f"{head} has no value there")

    def convert(part: Any, moved: bool) -> Any:
        if type(part) is tuple:
            return [convert(item, moved) for item in part]
        if type(part) is fmpq:
            return int(part.p) if part.q == 1 else number(fraction(part))
        return number(fraction(part.upper() if moved else part))

    found = []
    for extra in (40, 10):
        with mp.workprec(ctx.prec + extra), interrupting():
            try:
                result = mp.mpmathify(getattr(mp, head)(*(convert(part, extra == 10) for part in parts)))
            except (ValueError, ArithmeticError):
                raise Indeterminate from None
            except (mp.libmp.NoConvergence, NotImplementedError, TypeError, MemoryError):
                raise Undecided(f"mpmath does not reach {head} there") from None
            if abs(mp.im(result)) > abs(result) * mp.ldexp(1, -ctx.prec):
                raise Indeterminate
            found.append(_ball(mp.re(result), arb(2) ** (4 - ctx.prec)))
    return found[0] + arb(0, 4 * abs(found[0].mid() - found[1].mid()))


def _ball(value: Any, error: Any) -> Any:
    if not mp.isfinite(value):
        raise Indeterminate
    sign, mantissa, exponent, _ = mp.mpf(value)._mpf_
    middle = ball((-1) ** sign * arb((int(mantissa), int(exponent))))
    return middle + arb(0, (abs(middle) * error).upper())
