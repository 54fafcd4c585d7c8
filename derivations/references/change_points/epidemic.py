"""The epidemic statistics, close to their definitions. The steps are N(−mu, 1)."""

import math
from functools import cache
from typing import Any

import mpmath as mp
import numpy as np
from scipy import special

LONG = np.longdouble
PI = np.arccos(LONG(-1))


def _fejer(count: int, width: float) -> tuple[Any, Any]:
    """Fejér's rule on (0, width), whose nodes and weights have closed forms in any precision."""
    angles = PI * (np.arange(count, dtype=LONG) + 0.5) / count
    j = np.arange(1, count // 2 + 1, dtype=LONG)
    weights = 1 - 2 * (np.cos(2 * angles[:, None] * j) / (4 * j**2 - 1)).sum(axis=1)
    return width * (1 - np.cos(angles)) / 2, width * weights / count


def _normal_tail(points: Any) -> Any:
    with mp.workdps(22):
        return np.array([LONG(str(mp.ncdf(-mp.mpf(str(point))))) for point in points])


@cache
def _cusum_tails(m: int, mu: float, b: float, spare: int) -> tuple[Any, Any]:
    nodes, weights = _fejer(int(3.5 * b) + spare, b)
    state = np.append(LONG(0), nodes)
    step = np.zeros((state.size + 1, state.size + 1), dtype=LONG)  # the last state is "has reached b"
    step[:-1, 0] = _normal_tail(state - mu)
    step[:-1, 1:-1] = weights * np.exp(-((nodes - state[:, None] + mu) ** 2) / 2) / np.sqrt(2 * PI)
    step[:-1, -1] = _normal_tail(b - state + mu)
    step[-1, -1] = 1
    here = np.eye(1, len(step), dtype=LONG)[0]
    while m > 8 * len(step):
        here, step, m = (here @ step if m % 2 else here), step @ step, m // 2
    for _ in range(m):
        here = here @ step
    return mp.mpf(str(here[-1])), mp.mpf(str(here[:-1].sum()))


def cusum_tails(m: Any, mu: Any, b: Any) -> tuple[Any, Any]:
    """P(Z₁ ≥ b) and P(Z₁ < b), from Page's integral equation in long doubles: 19 digits less those of m.

    A higher working precision brings more nodes, so two precisions that agree show that the rule has
    converged.
    """
    if b <= 0:
        log_below = m * mp.log1p(-mp.ncdf(-b - mu)) if b + mu > 0 else m * mp.log(mp.ncdf(b + mu))
        return -mp.expm1(log_below), mp.exp(log_below)
    with np.errstate(under="ignore"):
        return _cusum_tails(int(m), float(mu), float(b), min(mp.mp.dps, 40) + 4)


@cache
def one_cycle(m: int, mu: float, b: float) -> Any:
    """P(T ≤ n, S_T ≥ b) for n = 0, …, m, where T is the walk's first exit from (0, b)."""
    nodes, weights = (a.astype(float) for a in _fejer(int(3.5 * b) + 24, b))
    state = np.append(0.0, nodes)
    step = weights * np.exp(-((nodes - state[:, None] + mu) ** 2) / 2) / math.sqrt(2 * math.pi)
    chance, by_time = np.zeros(state.size), [0.0]
    for _ in range(m):
        chance = special.ndtr(state - b - mu) + step @ chance[1:]
        by_time.append(chance[0])
    return by_time


@cache
def never_positive(m: int, mu: float) -> Any:
    """P(τ₊ > n) for n = 0, …, m, by Sparre Andersen's recursion, and P(τ₊ = ∞) last."""
    negative = special.ndtr(mu * np.sqrt(np.arange(1, m + 1)))
    chances = np.ones(m + 2)
    for n in range(1, m + 1):
        chances[n] = negative[:n] @ chances[n - 1 :: -1] / n
    steps = np.arange(1, int(81 / mu**2) + 2)
    chances[-1] = np.exp(-(special.ndtr(-mu * np.sqrt(steps)) / steps).sum())
    return chances


def run_length_mean(s: float, mu: float, b: float) -> float:
    """E exp(−sτ), by solving Page's integral equation."""
    nodes, weights = (a.astype(float) for a in _fejer(int(3.5 * b) + 32, b))
    state = np.append(0.0, nodes)
    step = weights * np.exp(-((nodes - state[:, None] + mu) ** 2) / 2) / math.sqrt(2 * math.pi)
    system = math.exp(s) * np.eye(state.size) - np.column_stack([special.ndtr(mu - state), step])
    return float(np.linalg.solve(system, special.ndtr(state - b - mu))[0])


def overshoot_transform(theta: float, drift: float) -> float:
    """The mean of exp(−θ·overshoot) at a far level, for steps N(drift, 1), by Spitzer's series."""
    decay = min(theta, drift) * (2 * drift - min(theta, drift)) / 2
    n = np.arange(1, int(40 / decay) + 2)
    discounted = np.exp(n * theta * (theta / 2 - drift) + special.log_ndtr((drift - theta) * np.sqrt(n)))
    return float(np.exp(-((discounted + special.ndtr(-drift * np.sqrt(n))) / n).sum()) / (theta * drift))


def expected_segments(m: int, xi0: float, b: float) -> Any:
    """The mean number of segments whose gain, as in Z₃, reaches b."""
    spreads = {k: mp.sqrt(k * (1 - k / m)) for k in range(1, m)}
    return mp.fsum((m - k + 1) * mp.ncdf(-b / spread - xi0 * spread) for k, spread in spreads.items())


def bridge_cusum_tail(m: int, xi0: float, b: float) -> float:
    """P(Z₂ ≥ b) for δ = 2·xi0, to about four digits: Z₂ is Z₁ given that the walk ends at −m·xi0.

    The CUSUM is followed with the weight exp(iωS), and the Fourier integral over ω picks out that end. Any
    drift would do; this one makes the end typical of the walks that reach b.
    """
    mu = xi0 + 2 * b / m
    nodes, weights = (a.astype(float) for a in _fejer(int(3.5 * b) + 24, b))
    state = np.append(0.0, nodes)
    rise = nodes - state[:, None]
    spacing, total = 0.4 / math.sqrt(m), 0.0
    for omega in spacing * (np.arange(36) + 0.5):
        free, mean = np.exp(-1j * omega * mu - omega**2 / 2), 1j * omega - mu
        step = np.zeros((state.size + 1, state.size + 1), dtype=complex)
        step[:-1, 0] = free * special.ndtr(-state - mean)
        step[:-1, 1:-1] = weights * np.exp(1j * omega * rise - (rise + mu) ** 2 / 2) / math.sqrt(2 * math.pi)
        step[:-1, -1] = free * special.ndtr(state + mean - b)
        step[-1, -1] = free
        total += (np.linalg.matrix_power(step, m)[0, -1] * np.exp(1j * omega * m * xi0)).real
    return float(total * spacing / math.pi * math.sqrt(2 * math.pi * m) * math.exp(2 * b**2 / m))


def brownian_rise_tail(m: float, b: float, xi: float) -> Any:
    """P(max of W(t) − W(s) ≥ b | W(m) = xi < b), by numerical inversion of its Laplace transform in m.

    Taylor (1975) gives the time of the first rise by b jointly with the depth y of the minimum before it.
    """

    def transform(s: Any) -> Any:
        root, gap = mp.sqrt(2 * s), b - xi
        ratio = mp.coth(root * b)
        shallow = -mp.exp(-root * gap) * mp.expm1(-root * (ratio - 1) * gap) * mp.expm1(2 * root * b) / 2
        deep = mp.exp(-root * ratio * gap) / (ratio + 1)
        return (shallow + deep) / (root * mp.sinh(root * b))

    with mp.workdps(30):
        return mp.invertlaplace(transform, m, method="dehoog") / mp.npdf(xi, 0, mp.sqrt(m))
