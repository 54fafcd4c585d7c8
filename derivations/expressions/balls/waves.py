"""Integrals to infinity of sines and cosines over a power, such as the Borweins' products of sinc.

These can miss a simple value by less than any quadrature sees. As sums of exponentials they are exact.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import reduce
from typing import Any

from flint import arb, fmpq

from . import points
from .points import Unenclosable, is_whole

#: The sum of c·iʲ·xᵖ·exp(iωx), as each rational c by its rational ω, whole p, and j of 0 or 1.
Wave = dict[tuple[Any, int, int], Any]

_ZERO, _ONE = fmpq(0), fmpq(1)
VARIABLE: Wave = {(_ZERO, 1, 0): _ONE}
_MOST_TERMS = 2**13


def _collected(terms: Iterable[tuple[Any, int, int, Any]]) -> Wave:
    total: Wave = defaultdict(fmpq)
    for frequency, power, turns, c in terms:
        total[frequency, power, turns % 2] += c if turns % 4 < 2 else -c
    return {key: c for key, c in total.items() if c != 0}


def _wave(value: Any) -> Wave:
    if type(value) is not dict and type(value) is not fmpq:
        raise Unenclosable("ball arithmetic does not reach integrals")
    return value if type(value) is dict else _collected([(_ZERO, 0, 0, value)])


def _product(a: Wave, b: Wave) -> Wave:
    if len(a) * len(b) > _MOST_TERMS:
        raise Unenclosable("an integrand has too many frequencies")
    return _collected(
        (v + w, p + q, j + k, c * d) for (v, p, j), c in a.items() for (w, q, k), d in b.items()
    )


def _monomial(wave: Wave) -> tuple[int, Any]:
    """The p and c of c·xᵖ."""
    if len(wave) != 1 or next(iter(wave))[0] != 0:
        raise Unenclosable("ball arithmetic does not reach integrals")
    (((_, power, _), c),) = wave.items()
    return power, c


def _reciprocal(wave: Wave) -> Wave:
    power, c = _monomial(wave)
    return {(_ZERO, -power, 0): 1 / c}


def apply(head: str, parts: Sequence[Any]) -> Any:
    """The rules for `evaluate`, where a value is a number or a wave."""
    if not any(type(part) is dict for part in parts):
        return points.apply(head, parts)
    a, b = _wave(parts[0]), _wave(parts[-1])
    if head in ("+", "-", "neg"):
        signed = [(a, int(head != "neg")), (b, 1 if head == "+" else -1)]
        return _collected((*key, sign * c) for wave, sign in signed for key, c in wave.items())
    if head in ("*", "/"):
        return _product(a, b if head == "*" else _reciprocal(b))
    if head == "^" and is_whole(n := parts[1]) and abs(n) <= 100:
        return reduce(_product, [a if n > 0 else _reciprocal(a)] * abs(int(n.p)), _wave(_ONE))
    if head in ("sin", "cos", "sinc"):
        power, rate = _monomial(a) if a else (1, _ZERO)
        if power == 1:
            turns = (0, 0) if head == "cos" else (3, 1)
            wave = _collected((w, 0, j, _ONE / 2) for w, j in zip((rate, -rate), turns, strict=True))
            return _product(wave, _reciprocal(a)) if head == "sinc" else wave
    raise Unenclosable("ball arithmetic does not reach integrals")


def integral(value: Any, whole_line: bool) -> Any:
    """From 0 or from −∞, to ∞.

    The finite part of ∫₀ exp(iωx)/xᵐ⁺¹ dx is (iω)ᵐ/m!·(ψ(m + 1) − log|ω| + iπ/2·sign ω). The infinite parts
    cancel, as the whole is bounded at 0.
    """
    wave = _wave(value)
    order = max((-power for _, power, _ in wave), default=0)
    poles = _collected(
        (_ZERO, power + k, j + k, c * w**k / math.factorial(k))
        for (w, power, j), c in wave.items()
        for k in range(-power)
    )
    if poles or order > 100 or any(power > (-1 if w != 0 else -2) for w, power, _ in wave):
        raise Unenclosable("an integral diverges")
    half_turns, rest = _ZERO, arb(0)
    for (w, power, j), c in wave.items():
        m = -power - 1
        size = c * w**m / math.factorial(m) * (1, -1, -1, 1)[(j + m) % 4]
        if (j + m) % 2:
            half_turns += size * ((w > 0) - (w < 0))
        elif w != 0 and not whole_line:  # these are the odd part
            rest += size * (arb(m + 1).digamma() - arb(abs(w)).log())
    return points.settled(rest + half_turns * arb.pi() / (1 if whole_line else 2))
