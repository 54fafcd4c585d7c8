"""Running the code that was written, and holding it against mpmath."""

import cmath
import math
import random
from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import mpmath as mp
import sympy as sp

from ..checks.evidence import where
from ..checks.limits import Child, TimedOut
from ..expressions.precise import Undecided, mpmath_function
from .kernel import Kernel, Language

TOLERANCE = 1e-9
_POINTS, _TRIES, _SECONDS = 12, 60, 1
_FAR = (1e-9, 1e-4, 30.0, 200.0, 1e3, 1e5)
_NO_VALUE = (ArithmeticError, ValueError, TypeError, Undecided, mp.libmp.NoConvergence)


@dataclass(frozen=True)
class _Spot:
    """A point and the value there. `noise` is the error that rounding makes in the formula as written."""

    arguments: Sequence[float]
    value: complex
    noise: float
    far: bool


def spot_check(language: Language, text: str, kernels: Sequence[Kernel]) -> list[str]:
    """Raise ValueError if a kernel is wrong at an ordinary point. Return warnings of lesser faults.

    Those are cancellation in the formula itself, and overflow far out. A form that names its region may have
    them elsewhere.
    """
    with closing(Child(partial(_spot, kernels))) as child:
        spots = [list(_spots(kernel, child, index)) for index, kernel in enumerate(kernels)]
    with TemporaryDirectory() as folder:
        calls = [[spot.arguments for spot in some] for some in spots]
        values = iter(language.values(text, kernels, calls, Path(folder)))
    warnings = []
    for kernel, some in zip(kernels, spots, strict=True):
        name, faults = f"{kernel.entry.id}: {kernel.name}", []
        if all(spot.far for spot in some):
            raise ValueError(
                f"{name} has no value that a double holds at the points tried, so it cannot be checked; "
                "--unchecked writes it anyway"
            )
        # The points may then be ones at which it was never meant to be called.
        partial_domain = kernel.form.region or not set(kernel.arguments) <= set(kernel.entry.domain)
        for spot, got in zip(some, values, strict=False):
            if (error := abs(got - spot.value)) <= TOLERANCE * abs(spot.value):
                continue
            point = where(dict(zip(map(str, kernel.arguments), spot.arguments, strict=True)))
            fault = f"{name} gives {_shown(got)} for {_shown(spot.value)}" + f" at {point}" * bool(point)
            if not (spot.far or error <= 100 * spot.noise or (partial_domain and cmath.isnan(got))):
                raise ValueError(f"{fault}; nothing was written")
            faults.append(fault)
        if faults and not kernel.form.region:
            warnings.append(f"{faults[0]}, where doubles overflow or cancel; a stable Form would serve there")
    return warnings


def _shown(value: complex) -> str:
    return f"{value if value.imag else value.real:.12g}"


def _spots(kernel: Kernel, child: Child, index: int) -> Iterator[_Spot]:
    """Seeded points of the domain: ordinary ones, and then some with arguments far out."""
    generator, seen = random.Random(0), set()
    for far in (False,) if kernel.form.region else (False, True):
        found = 0
        for _ in range(_TRIES):
            if found == _POINTS:
                break
            if (arguments := _point(kernel, generator, far)) is None or arguments in seen:
                continue
            seen.add(arguments)
            try:
                spot = child.call(_SECONDS, index, arguments, far)
            except (TimedOut, Undecided):  # a tower of exponentials, say
                if far or found:
                    break
                continue
            if spot:
                found += 1
                yield spot


def _spot(kernels: Sequence[Kernel], index: int, arguments: Sequence[float], far: bool) -> _Spot | None:
    """None if the formula has no value there that the kernel could give."""
    kernel = kernels[index]
    try:
        rough, exact = (_value(kernel, arguments, bits) for bits in (150, 300))
        exact = exact or _value(kernel, arguments, 1500)  # a zero may be all cancellation
        value = complex(exact)
    except _NO_VALUE:
        return None
    if (
        not cmath.isfinite(value)
        or (exact and abs(value) < 1e-290)
        or abs(rough - exact) > 1e-15 * abs(exact)
    ):
        return None
    if abs(value.imag) > 1e-15 * abs(value.real) and not kernel.result.has(sp.I):
        return None
    return _Spot(arguments, value, _noise(kernel, arguments, exact), far)


def _noise(kernel: Kernel, arguments: Sequence[float], value: Any) -> float:
    try:
        return max(float(abs(_value(kernel, arguments, bits) - value)) for bits in (49, 51, 53))
    except _NO_VALUE:
        return math.inf


def _value(kernel: Kernel, arguments: Sequence[float], bits: int) -> Any:
    symbols, values = list(kernel.arguments), list(arguments)
    with mp.workprec(bits):
        for symbol, step in kernel.steps.items():
            values.append(mpmath_function(step, symbols)(*values))
            symbols.append(symbol)
        return mp.mpmathify(mpmath_function(kernel.result, symbols)(*values))


def _point(kernel: Kernel, generator: random.Random, far: bool) -> tuple[float, ...] | None:
    """A symbol's range may depend on the others, so those whose ranges are fixed are drawn first."""
    ranges = {symbol: kernel.entry.domain.get(symbol, sp.S.Reals) for symbol in kernel.arguments}
    point: dict[sp.Symbol, sp.Rational] = {}
    for symbol in sorted(ranges, key=lambda symbol: len(ranges[symbol].free_symbols)):
        value = _draw(symbol, ranges[symbol].xreplace(point), generator, far and generator.random() < 0.7)
        if value is None:
            return None
        point[symbol] = value
    return tuple(float(point[symbol]) for symbol in kernel.arguments)


def _draw(symbol: sp.Symbol, allowed: sp.Set, generator: random.Random, far: bool) -> sp.Rational | None:
    """A double in the set that meets the symbol's assumptions: near 0, near an end, or between the ends."""
    try:
        ends = [float(end) for end in (allowed.inf, allowed.sup) if end.is_number and end.is_finite]
    except (NotImplementedError, ValueError, AttributeError):
        ends = []
    for attempt in range(40):
        step = generator.choice(_FAR) if far and attempt < 20 else 10 ** generator.uniform(-1, 0.8)
        value = generator.choice(ends or [0.0]) + generator.choice((-1, 1)) * step
        if len(ends) == 2 and not far:
            value = generator.uniform(ends[0], min(ends[1], ends[0] + 10))
        if isinstance(allowed, sp.FiniteSet) and allowed.free_symbols == set():
            value = float(generator.choice(allowed.args))
        for number in (sp.Rational(Fraction(value)), sp.Integer(round(value))):
            if _assumed(symbol, number) and allowed.contains(number) is not sp.false:
                return number
    return None


def _assumed(symbol: sp.Symbol, number: sp.Rational) -> bool:
    return all(getattr(number, f"is_{fact}") == holds for fact, holds in symbol.assumptions0.items())
