"""Where a Gaussian walk first leaves a corridor, by carrying its density from look to look on a fine grid.

This is Armitage, McPherson and Rowe's recursion with nothing clever: the density itself, on Gauss–Legendre
panels, with a full matrix for each step. One code runs in mpmath and in doubles. For thousands of unit steps
`long_exits` keeps the panels in place, so that one block of the matrix serves them all.
"""

import math
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any, NamedTuple

import mpmath as mp
import numpy as np
from flint import arb
from numpy.lib.stride_tricks import sliding_window_view
from scipy import special

from ...claims.functions.numbers import precision


class ExitChances(NamedTuple):
    """The chances of first leaving at each look, on each side, and of never leaving."""

    upper: Any
    lower: Any
    staying: Any

    @property
    def total(self) -> Any:
        return self.upper.sum() + self.lower.sum()


class NormalRule(NamedTuple):
    """Normal functions on arrays, a rule on [−1, 1], and its panel and its reach in standard deviations."""

    pdf: Callable[[Any], Any]
    cdf: Callable[[Any], Any]
    rule: Any
    panel: float
    reach: float

    def panels(self, low: Any, high: Any, count: int) -> tuple[Any, Any]:
        half = (high - low) / (2 * count)
        nodes = (self.rule[:, 0] + np.arange(1, 2 * count, 2)[:, None]).ravel() * half + low
        return nodes, np.tile(self.rule[:, 1], count) * half


@cache
def _rule(count: int, bits: int) -> Any:
    with precision(bits + 20), mp.workprec(bits + 20):
        return np.array([list(map(mp.mpf, arb.legendre_p_root(count, k, weight=True))) for k in range(count)])


@cache
def doubles() -> NormalRule:
    """24 nodes on 6 standard deviations, which is twice what a Gaussian needs. Tails down to 1e-40."""
    rule = _rule(24, 53).astype(float)
    return NormalRule(lambda z: np.exp(-z * z / 2) / math.sqrt(2 * math.pi), special.ndtr, rule, 6.0, 16.0)


def multiprecision() -> NormalRule:
    """An absolute error near 10⁻ᵈ at d working digits, so that a second precision tests the grid too."""
    digits, scale = mp.mp.dps, 1 / mp.sqrt(2 * mp.pi)
    pdf = np.frompyfunc(lambda z: mp.exp(-z * z / 2) * scale, 1, 1)
    panel = 27 * 10 ** (-digits / 170)
    return NormalRule(
        pdf, np.frompyfunc(mp.ncdf, 1, 1), _rule(96, mp.mp.prec), panel, math.sqrt(4.3 * digits)
    )


def exits(times: Any, lower: Any, upper: Any, drift: Any = 0, on: NormalRule | None = None) -> ExitChances:
    """For a walk seen at any times. Each bound is a number or has one for each look."""
    on = on or doubles()
    lower, upper = np.broadcast_to(lower, len(times)), np.broadcast_to(upper, len(times))
    steps = np.diff([0, *times])
    nodes, mass, above, below = np.zeros(1), np.ones(1), [], []
    for k, (time, step) in enumerate(zip(times, steps, strict=True)):
        means, spread = nodes + drift * step, step**0.5
        rise, fall = (means - upper[k]) / spread, -(means - lower[k]) / spread
        above.append(mass @ on.cdf(rise))
        below.append(mass @ on.cdf(fall))
        if k + 1 < len(times):
            low, high = _occupied(lower[k], upper[k], drift * time, on.reach * time**0.5)
            count = math.ceil((high - low) * (1 / step + 1 / steps[k + 1]) ** 0.5 / on.panel)
            nodes, weights = on.panels(low, high, count)
            rows = np.array_split(nodes, count)
            mass = np.concatenate([on.pdf((row[:, None] - means) / spread) @ mass for row in rows])
            mass = mass * weights / spread
    inside = on.cdf(-np.maximum(rise, fall)) - on.cdf(np.minimum(rise, fall))
    return ExitChances(np.array(above), np.array(below), mass @ inside)


def _occupied(low: Any, high: Any, mean: Any, reach: Any) -> tuple[Any, Any]:
    return max(low, min(mean, high) - reach), min(high, max(mean, low) + reach)


def long_exits(lower: Any, upper: Any, drift: float = 0.0, end: float | None = None) -> ExitChances:
    """For unit steps, in doubles. With `end`, the walk is given that value one step after the last bound."""
    on, width, band = doubles(), 4.0, 5
    lower, upper = np.broadcast_arrays(lower, upper)
    m = upper.size + (end is not None)
    drift = drift if end is None else end / m
    offsets, weights = on.panels(0.0, width, 1)
    sources = (width * np.arange(-band, band + 1)[:, None] + offsets).ravel()
    block = on.pdf(offsets - sources[:, None])

    # With the drift taken off, `whole` is the mass on the fixed panels from number `first`, and `ends` is
    # that at the nodes `loose` of the two panels that the bounds cut.
    first, whole, loose, ends = 0, np.zeros((0, offsets.size)), np.zeros(1), np.ones(1)
    fixed = np.zeros(0)
    above: list[Any] = []
    below: list[Any] = []
    for n in range(1, upper.size + 1):
        low, high = lower[n - 1] - drift * n, upper[n - 1] - drift * n
        nodes, mass = np.append(fixed, loose), np.append(whole, ends)
        shrink = 1.0 if end is None else (m - n) / (m - n + 1)
        for bound, side, chances in (high, 1, above), (low, -1, below):
            near = side * (bound - shrink * nodes) < 2 * on.reach
            tail = on.cdf(side * (shrink * nodes[near] - bound) / math.sqrt(shrink))
            chances.append(mass[near] * _tie(nodes[near], n - 1, m, end) @ tail)

        low, high = _occupied(low, high, 0.0, on.reach * math.sqrt(n))
        start = math.ceil(low / width)
        stop = max(start, math.floor(high / width))
        padded = np.zeros((stop - start + 2 * band + 1, offsets.size))
        places = np.arange(len(whole)) + (first - start + band)
        kept = (places >= 0) & (places < len(padded))
        padded[places[kept]] = whole[kept]
        windows = sliding_window_view(padded.ravel(), sources.size)[:: offsets.size][: stop - start]
        fixed = (width * np.arange(start, stop)[:, None] + offsets).ravel()
        density = (windows.copy() @ block).ravel()
        for part in np.array_split(np.arange(loose.size), min(2, loose.size)):
            near = np.abs(fixed - loose[part[0]]) < band * width
            density[near] += on.pdf(fixed[near, None] - loose[part]) @ ends[part]

        cut = [on.panels(low, min(start * width, high), 1), on.panels(min(stop * width, high), high, 1)]
        pieces = []
        for points, sizes in cut:
            near = np.abs(nodes - points[0]) < band * width
            pieces.append(sizes * (on.pdf(points[:, None] - nodes[near]) @ mass[near]))
        first, whole = start, density.reshape(-1, offsets.size) * weights
        loose, ends = np.append(cut[0][0], cut[1][0]), np.concatenate(pieces)
    staying = np.append(whole, ends) @ _tie(np.append(fixed, loose), upper.size, m, end)
    return ExitChances(np.array(above), np.array(below), staying)


def _tie(nodes: Any, n: int, m: int, end: float | None) -> Any:
    """The density of the bridge over that of the free walk."""
    return (
        np.ones_like(nodes) if end is None else np.exp(-(nodes**2) / (2 * (m - n))) * math.sqrt(m / (m - n))
    )


def stays_negative(m: int, drift: Any) -> Any:
    """P(S₁ < 0, …, Sₘ < 0), from Sparre Andersen's generating function exp Σ P(Sₙ < 0) sⁿ/n."""
    negative = [mp.ncdf(-drift * mp.sqrt(n)) for n in range(1, m + 1)]
    if m > 100:  # positive terms, so extended precision does
        negative = [np.longdouble(mp.nstr(p, 21)) for p in negative]
    terms = np.array(negative)
    chances = np.ones(m + 1, dtype=terms.dtype)
    for n in range(1, m + 1):
        chances[n] = terms[:n] @ chances[n - 1 :: -1] / n
    return mp.mpf(str(chances[m]))


def three_stay(lower: Sequence[Any], upper: Sequence[Any], links: Sequence[Any]) -> Any:
    """That three standard normal values of a Markov chain lie within bounds, integrating the second.

    `links` are its correlations with the other two.
    """

    def given(z: Any) -> Any:
        chance = mp.npdf(z)
        for k, r in zip((0, 2), links, strict=True):
            spread = mp.sqrt(1 - r**2)
            chance *= mp.ncdf(upper[k], r * z, spread) - mp.ncdf(lower[k], r * z, spread)
        return chance

    return mp.quad(
        given, mp.linspace(max(lower[1], -mp.sqrt(5 * mp.mp.dps)), upper[1], 3), method="gauss-legendre"
    )


def by_one_integral(b: Any, m: int, eta: Any, mu: Any = 0, xi: Any = None) -> Any:
    """The chance of reaching the line in three looks. Two are three whose last has no bound."""
    looks = [mp.mpf(n) for n in range(1, m + (xi is None))]
    variances = looks if xi is None else [n * (m - n) / m for n in looks]
    rate = eta - (mu if xi is None else xi / m)
    upper = [(b + rate * n) / mp.sqrt(v) for n, v in zip(looks, variances, strict=True)]
    clock = [n**2 / v for n, v in zip(looks, variances, strict=True)]
    links = [mp.sqrt(clock[0] / clock[1]), mp.sqrt(clock[1] / clock[2]) if len(looks) == 3 else 0]
    return 1 - three_stay([-mp.inf] * 3, [*upper, mp.inf], links)
