"""Running the code that was written, and holding it against the whole formula in mpmath."""

import cmath
from collections.abc import Sequence
from contextlib import closing
from functools import partial
from itertools import islice
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import mpmath as mp
import sympy as sp

from ..checks.evidence import where
from ..checks.limits import Child
from ..claims.arithmetic.budget import TimedOut
from ..expressions.algebra import with_nu
from ..expressions.precise import Undecided, trusted_value
from ..expressions.printers.cancellation import known_on, without_cancellation
from .kernel import Kernel, Language
from .spots import Spot, spots

TOLERANCE = 1e-9
_DIGITS, _IMAGINARY_NOISE = 12, 1e-22
#: Below it a double may have lost digits on the way, so only the absolute error counts.
_UNDERFLOW = 1e-290
#: Near a zero or a pole no code is accurate. It may err as much as moving an argument by this share does.
_BACKWARD_ERROR = 2.0**-48
#: The time for one value of the formula, and how many may run out of it: towers of exponentials, say.
_SECONDS, _MOST_SLOW = 3, 4
_NO_VALUE = (ArithmeticError, ValueError, TypeError, MemoryError, mp.libmp.NoConvergence)
_NARROW = 'narrow the domain, or give a Form with a region such as "x < 10"'


def spot_check(language: Language, text: str, kernels: Sequence[Kernel]) -> None:
    """Raise ValueError if a kernel is wrong at a point of its domain, or cannot be checked."""
    calls = [spots(kernel) for kernel in kernels]
    with TemporaryDirectory() as folder:
        values = iter(language.values(text, kernels, calls, Path(folder)))
    for kernel, some in zip(kernels, calls, strict=True):
        formula = without_cancellation(with_nu(kernel.formula), known_on(kernel.entry.domain))
        with closing(Child(partial(_fault, kernel, formula))) as child:
            fault = _first_fault(kernel, child, dict(zip(some, islice(values, len(some)), strict=True)))
        if fault:
            raise ValueError(f"{kernel.entry.id}: {kernel.name} {fault}; nothing was written")


def _first_fault(kernel: Kernel, child: Child, values: dict[Spot, complex]) -> str:
    checked = slow = 0
    for spot, got in values.items():
        try:
            fault = child.call(_SECONDS, spot, got)
        except (TimedOut, Undecided):
            if kernel.form.terms:  # the slower the series, the more is cut off
                return f"cuts off a series that is too slow to sum{_at(kernel, spot)}: {_NARROW}"
            if (slow := slow + 1) == _MOST_SLOW:
                break
            continue
        if fault:
            return str(fault)
        checked += fault is not None
    if not checked:
        return "cannot be checked, as no value that a double holds was found (--unchecked skips the check)"
    return ""


def _fault(kernel: Kernel, formula: sp.Expr, spot: Spot, got: complex) -> str | None:
    """What is wrong with the code's value, if anything. None if the formula has none that code could give."""
    point = dict(zip(map(str, kernel.arguments), spot, strict=True))
    try:
        value = complex(trusted_value(formula, point, _DIGITS))
    except _NO_VALUE as reason:
        if kernel.form.terms and "diverges" in str(reason):
            return f"cuts off a series that diverges{_at(kernel, spot)}: {_NARROW}"
        return None
    if not cmath.isfinite(value) or (
        abs(value.imag) > _IMAGINARY_NOISE * abs(value.real) and not formula.has(sp.I)
    ):
        return None
    error = abs(mp.mpc(got) - value)
    if error <= TOLERANCE * abs(mp.mpc(value)) + _UNDERFLOW or error <= _sensitivity(kernel, formula, point):
        return ""
    cause = "doubles overflow or cancel" if cmath.isfinite(got) else "doubles overflow, or underflow to 0/0"
    if kernel.form.terms:
        cause = f"{kernel.form.terms} terms are too few, or {cause}"
    elif kernel.form.expression is not None:
        cause = f"the form is not the formula, or {cause}"
    return f"gives {_shown(got)} for {_shown(value)}{_at(kernel, spot)}, where {cause}: {_NARROW}"


def _sensitivity(kernel: Kernel, formula: sp.Expr, point: dict[str, Any]) -> float:
    """How far the formula moves with the last few bits of its real arguments. A jump does not count."""
    total = 0.0
    for symbol in kernel.arguments:
        if not known_on(kernel.entry.domain)(symbol).is_integer:
            shares = (1 - _BACKWARD_ERROR, 1, 1 + _BACKWARD_ERROR)
            moved = ({**point, symbol.name: point[symbol.name] * share} for share in shares)
            try:
                below, value, above = (trusted_value(formula, each, _DIGITS) for each in moved)
            except _NO_VALUE:
                continue
            total += float(min(abs(above - value), abs(value - below)))
    return total


def _at(kernel: Kernel, spot: Spot) -> str:
    """With the digits that tell a point from an end."""
    point = {s.name: f"{value:.15g}" for s, value in zip(kernel.arguments, spot, strict=True)}
    return f" at {where(point)}" if point else ""


def _shown(value: complex) -> str:
    return f"{value if value.imag else value.real:.12g}"
