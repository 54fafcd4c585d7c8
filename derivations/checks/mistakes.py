"""Mistakes in writing a check, explained so that they are not taken for a wrong formula."""

import inspect
import sysconfig
import traceback
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache
from pathlib import Path
from typing import Any

import mpmath as mp
import numpy as np
import scipy
import sympy as sp

from .entry import Check, Entry
from .evidence import RunContext, where
from .perturbation import ignores_formula

# Frames in these folders are not where a check's author would look.
_LIBRARIES = (
    *(Path(__file__).parent.with_name(name) for name in ("checks", "expressions")),
    *(Path(inspect.getfile(module)).parent for module in (mp, np, scipy, sp)),
)
_MOST_DENOMINATOR = 10**6


def bug(error: BaseException, check: Check) -> str:
    """An exception, with the last line of the author's code that it came through, or else the hook's."""
    standard = Path(sysconfig.get_path("stdlib"))
    places = [(f.filename, f.lineno) for f in traceback.extract_tb(error.__traceback__)]
    hooks = [
        (h.__code__.co_filename, h.__code__.co_firstlineno)
        for h in vars(check).values()
        if inspect.isfunction(h)
    ]
    theirs = [
        (path, line)
        for name, line in (*reversed(places), *hooks)
        if not name.startswith(("<lambdify", "<frozen", "<string>"))
        and not any((path := Path(name)).is_relative_to(folder) for folder in _LIBRARIES)
        and not (path.is_relative_to(standard) and "site-packages" not in path.parts)
    ]
    # Installed packages, ours among them, come after the user's own files.
    theirs.sort(key=lambda place: "site-packages" in place[0].parts)
    place = f" ({theirs[0][0].name}, line {theirs[0][1]})" if theirs else ""
    return " ".join(f"{type(error).__name__}: {error}{place}".split())


def point_mistake(check: Check, entry: Entry) -> str:
    """What is wrong with a point of the check: a value outside the domain."""
    if ignores_formula(check):  # then its points are only some function's arguments
        return ""
    points = [*getattr(check, "points", ()), *getattr(check, "deeper", ())]
    points += [point for point, _ in getattr(check, "printed", ())]
    for point in points:
        values = {s: v for s in entry.domain if s.name in point and (v := _exact(point[s.name])) is not None}
        for symbol, value in values.items():
            allowed = entry.domain[symbol]
            if _outside(value, allowed.xreplace(values) if allowed.free_symbols else allowed):
                return f"the point {where(point)} is outside the domain: {symbol} is not in {allowed}"
    return ""


def _exact(value: Any) -> sp.Expr | None:
    try:
        return value if isinstance(value, sp.Expr) else sp.Rational(Fraction(value))
    except (TypeError, ValueError, OverflowError):  # an infinite end, a word or an array
        return sp.Float(value) if isinstance(value, mp.mpf) and mp.isfinite(value) else None


@lru_cache(maxsize=4096)
def _outside(value: sp.Expr, allowed: sp.Set) -> bool:
    return bool(value.is_finite) and allowed.contains(value) is sp.false


def rationalized(expression: sp.Expr) -> tuple[sp.Expr, str]:
    """The expression with the fractions that its inexact floats stand for, and what to say of them."""
    meant = {}
    for number in sorted(expression.atoms(sp.Float)):
        near = sp.Rational(number).limit_denominator(_MOST_DENOMINATOR)
        meant[number] = near if abs(near - number) < 1e-15 * abs(number) else sp.Rational(repr(float(number)))
    inexact = [(number, exact) for number, exact in meant.items() if sp.Rational(number) != exact]
    if not inexact:
        return expression, ""
    number, exact = inexact[0]
    advice = (
        f"the Python float {float(number)!r}, which has 16 digits: write sp.Rational({exact.p}, {exact.q})"
    )
    return expression.xreplace(meant), advice


def float_mistake(check: Check, entry: Entry, context: RunContext) -> str:
    """Whether the check disagrees only because the formula holds a float."""
    exact, advice = rationalized(entry.expression)
    if advice and check.examine(replace(entry, expression=exact), context).agrees:
        return f"the formula holds {advice}"
    return ""
