"""The Laplace transform behind the first passage of the Ornstein–Uhlenbeck process, for complex arguments.

At rate 1 the process, or the norm of `df` independent copies of it, has the generator f″ − g·f′ with
g(x) = x − (df − 1)/x. Let f solve f″ − g·f′ = s·f and be regular at the lower end of the range: at the origin
for the norm (`radial`), at −∞ for the process itself. This module gives, at the level c,

    R(s) = f′(c) / (s·f(c)).

R is a ratio of Kummer functions for the norm and of parabolic cylinder functions for the process. SciPy has
neither for a complex order, and both overflow long before their ratio does, so R is computed directly:

- `_expansion`: the WKB series, where c or s is large.
- `_norm`: a recurrence that lowers the dimension by two.
- `_below_mean`: for c ≤ 0, a recurrence that lowers s by one.
- `_above_mean`: for c > 0, the norm's R and a correction that is exponentially small where it is hard to sum.

Both recurrences forget their starting value, and subtract nothing for s > 0. Each element has its own depth,
so its value does not depend on the others.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._generated import ornstein_uhlenbeck_transform as kernels
from ..arrays import Bools, Floats, chunks
from .laplace import Complexes

# Elements at a time: the few complex arrays of a recurrence then stay in the cache.
BLOCK = 7168
# With p = √(g² + 4s), the WKB series omits terms of size 1e4·(g′/p²)⁶ and 1e3·df/(c·p)⁷: below 1e-15 past
# these.
EXPANSION_CURVATURE = 2000.0
EXPANSION_REACH = 1000.0
# A starting error has to shrink by exp(−FORGETTING), which is below the rounding error.
FORGETTING = 37.0
# For z > 2·df + FAR_LEVEL each of the first steps in dimension divides the error by 3 or more, most by far
# more.
FAR_LEVEL, FAR_DEPTH = 100.0, 56.0
# For c ≤ 0 the WKB series is good to 1e-14 once p²/4 = s + c²/4 is this far from zero, and the last few
# steps of the recurrence remove the rest.
ORDER_SHIFT, ORDER_POLISH = 128, 8


def transform(s: Complexes, c: Floats, df: Floats, *, radial: bool) -> Complexes:
    """R(s), with one row of `s` for each level `c`. The level is positive if `radial`, else `df` is 1."""
    ratio = np.empty_like(s)
    for block in chunks(len(s), BLOCK // s.shape[1]):
        ratio[block] = _block(s[block], c[block], df[block], radial)
    return ratio


def _block(s: Complexes, c: Floats, df: Floats, radial: bool) -> Complexes:
    ratio = np.empty_like(s)
    c, df = (np.broadcast_to(column[:, None], s.shape) for column in (c, df))
    below = c <= 0
    # The tests are on c·p and c²·g′, which stay finite as c → 0.
    square = np.minimum(c, EXPANSION_REACH) ** 2
    reach = np.sqrt((square - df + 1) ** 2 + 4 * square * s).real
    large = ~below & (reach > EXPANSION_REACH) & (reach**2 > EXPANSION_CURVATURE * (square + df - 1))
    rest = ~(below | large)
    if below.any():
        ratio[below] = _below_mean(s[below], c[below])
    if large.any():
        ratio[large] = _expansion(s[large], c[large], df[large])
    if rest.any():
        ratio[rest] = _norm(s[rest], c[rest], df[rest])
        if not radial:
            _add_correction(ratio, s, c, rest)
    return ratio


def _expansion(s: Complexes, c: Floats, df: Floats | float) -> Complexes:
    """Six terms of the WKB series."""
    inverse = np.divide(1, c, out=np.zeros_like(c), where=df > 1)
    pull = (df - 1) * inverse
    g = c - pull
    p = np.sqrt(g * g + 4 * s)
    # The leading term is (p + g)/(2s) = 2/(p − g); take the form that adds.
    total, outward = p + np.abs(g), g > 0
    leading = np.where(outward, total, 2) / np.where(outward, 2 * s, total)
    q = 1 / p
    gamma = inverse * q
    factor = kernels.expansion(g * q, q * q + pull * q * gamma, pull * q * gamma * gamma, gamma)
    return np.asarray(leading * factor, dtype=np.complex128)


def _norm(s: Complexes, c: Floats, df: Floats) -> Complexes:
    """(c/df)·M(a + 1, b + 1, z)/M(a, b, z) with a = s/2, b = df/2 and z = c²/2, by lowering b."""
    a, b, z = s / 2, df / 2, c * c / 2
    # A step multiplies the error by about min(b/z, z/b) if a is small, and by exp(−(b + z)/√(az)) if it is
    # large.
    past_level = np.maximum(z - b, 0) + np.sqrt(2 * FORGETTING * z) + 10
    small_order = np.where(z > 4 * b + FAR_LEVEL, FAR_DEPTH, past_level)
    depth = np.sqrt(small_order**2 + 3 * FORGETTING * np.sqrt(np.abs(a) * z))

    def step(n: int, ratio: Complexes, a: Complexes, b: Complexes, z: Complexes) -> Complexes:
        scaled = z * ratio
        return (1 + scaled) / (a * scaled + b + n)

    return c / 2 * _descend(step, depth, (1 / (b + depth)).astype(complex), a, b, z)


def _below_mean(s: Complexes, c: Floats) -> Complexes:
    """D(−s − 1, −c)/D(−s, −c) for c ≤ 0, from the WKB series at a larger s."""
    depth = ORDER_POLISH + ORDER_SHIFT * (np.abs(s + c * c / 4) < 1.25 * ORDER_SHIFT)

    def step(n: int, ratio: Complexes, s: Complexes, c: Complexes) -> Complexes:
        return 1 / ((s + (n + 1)) * ratio - c)

    return _descend(step, depth, _expansion(s + depth, c, 1.0), s, c)


def _add_correction(ratio: Complexes, s: Complexes, c: Floats, where: Bools) -> None:
    """Turn the R of |X| into that of X, for c > 0.

    The solution for X is a sum of the even and the odd solution. By their Wronskian, its R exceeds the even
    one's by a term of relative size exp(−2ξ)/min(1, |s|), with ξ = Re ∫√(s + x²/4) dx over [0, c]. The power
    series in that term cancel when s is large and complex, but by less than the term is small.
    """
    twice_xi = 2 * c * np.sqrt(s + c * c / 16).real
    matters = where & (twice_xi < FORGETTING + 3 - np.log(np.clip(np.abs(s), 1e-300, 1)))
    if not matters.any():
        return
    # R at the level 0 depends on s alone, and all rows are the same when the durations are.
    distinct = s[:1] if (s == s[0]).all() else s
    at_mean = _below_mean(distinct.ravel() + 1, np.zeros(distinct.size)).reshape(distinct.shape)
    at_mean, s, c = np.broadcast_to(at_mean, s.shape)[matters], s[matters], c[matters]
    z = c * c / 2
    even, odd = _kummer(s / 2, 0.5, z), c * _kummer((s + 1) / 2, 1.5, z)
    ratio[matters] += np.exp(z) / (even * ((s + 1) * at_mean * even + s * odd))


def _kummer(a: Complexes, b: float, z: Floats) -> Complexes:
    """M(a, b, z) by Horner's rule. The terms peak where n² = (|a| + n)·z, in a bell no wider than √n."""
    peak = (z + np.sqrt(z * z + 4 * np.abs(a) * z)) / 2

    def step(n: int, total: Complexes, a: Complexes, z: Complexes) -> Complexes:
        return 1 + total * (a + n) * z * (1 / ((b + n) * (n + 1)))

    return _descend(step, peak + np.sqrt(2 * FORGETTING * peak) + 10, np.ones_like(a), a, z)


def _descend(
    step: Callable[..., Complexes], depth: NDArray[Any], start: Complexes, *columns: NDArray[Any]
) -> Complexes:
    """Apply `step(n, value, *columns)` for n = depth − 1, ..., 0, each element from its own depth.

    With the deepest elements first, those that have started are always a leading slice.
    """
    depth = depth.astype(np.int16)
    order = np.argsort(-depth, kind="stable")
    value, sorted_columns = start[order], [column[order].astype(complex) for column in columns]
    started = (depth.size - np.cumsum(np.bincount(depth))).tolist()
    count = 0
    for n in reversed(range(len(started) - 1)):
        if started[n] > count:
            count = started[n]
            active, arguments = value[:count], [column[:count] for column in sorted_columns]
        active[:] = step(n, active, *arguments)
    result = np.empty_like(value)
    result[order] = value
    return result
