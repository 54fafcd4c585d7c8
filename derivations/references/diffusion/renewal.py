"""The maximum of the stationary Ornstein–Uhlenbeck process from Fortet's renewal equation, in powers of √t.

A path that starts below c and is at c at time t first reached c at some earlier time. So φ(c)·Φ(cr), with
r = √tanh(t/2), is the convolution of the passage density with the density of a return to c,
K = φ(cr)/√(1 − exp(−2t)). A convolution of powers of t is again a power, so one series divides another.
No special function enters. The series converge for t < π, and are meant for t up to 1.
"""

from collections.abc import Sequence
from typing import Any

import mpmath as mp


def upper_tail(c: Any, t: Any) -> Any:
    """P(max X ≥ c) at rate 1."""
    with mp.extradps(10):
        powers = range(int(1.3 * mp.mp.dps / mp.log10(mp.pi / t)))
        bernoulli = [mp.bernoulli(k) / mp.factorial(k) * (k % 2 == 0) for k in range(len(powers) + 1)]
        tanh = [2 * (2 ** (k + 1) - 1) * bernoulli[k + 1] for k in powers]
        # K over its first term 1/√(4πt), from the derivative of its logarithm
        slope = [k * (mp.mpf(k == 1) - c * c * tanh[k]) / 2 - 2**k * bernoulli[k] / 2 for k in powers]
        kernel = [mp.mpf(1)]
        for k in powers[1:]:
            kernel.append(mp.fdot(slope[1 : k + 1], kernel[::-1]) / k)
        # The derivative of Φ(cr) is cK(1 − r²)/2, and its value at 0 is ½.
        rising = [c * (kernel[k] - mp.fdot(tanh[: k + 1], kernel[k::-1])) / 2 for k in powers]
        returns, rises = ([a * mp.gamma(k + 0.5) for k, a in enumerate(f)] for f in (kernel, rising))
        jump = [mp.sqrt(mp.pi) * (k == 0) for k in powers]
        crossed = sum(
            a * t ** (k + first) / mp.gamma(k + first + 1)
            for first, dividend in ((0.5, jump), (1, rises))
            for k, a in enumerate(_quotient(dividend, returns))
        )
        return mp.ncdf(-c) + mp.npdf(c) * crossed


def _quotient(dividend: Sequence[Any], divisor: Sequence[Any]) -> list[Any]:
    terms: list[Any] = []
    for k, a in enumerate(dividend):
        terms.append((a - mp.fdot(divisor[1 : k + 1], terms[::-1])) / divisor[0])
    return terms
