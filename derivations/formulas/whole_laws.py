"""What `Law` builds from any law's tails: its density, moments, samples and compiled form.

One mechanism serves every law. It is held here against three whose densities are elementary, one for each
kind of support. Everything else about them comes from integrating that density.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any

import mpmath as mp
import numpy as np
import sympy as sp
from scipy import special

from suprema import laws

from ..checks import Call, Entry
from ..expressions.algebra import POSITIVE


@dataclass(frozen=True)
class Known:
    """A density, the ends of the pieces on which it is smooth, and levels on both sides of its median."""

    law: Callable[[], Any]
    density: Callable[[Any], Any]
    edges: tuple[float, ...]
    levels: tuple[float, ...]

    def integral(self, power: int = 0, start: Any = -math.inf) -> Any:
        edges = [max(start, self.edges[0]), *(edge for edge in self.edges[1:] if edge > start)]
        with mp.workdps(15):
            return mp.quad(lambda x: x**power * self.density(x), edges, method="gauss-legendre")


@cache
def upper(known: Known, x: Any) -> Any:
    return known.integral(start=x)


@cache
def level(known: Known, p: float) -> Any:
    """Where the upper tail is p, by Newton's method."""
    x = mp.mpf(sum(known.levels) / len(known.levels))
    for _ in range(7):
        x += (upper(known, x) - p) / known.density(x)
    return x


@cache
def moments(known: Known) -> tuple[Any, Any]:
    mean = known.integral(1)
    return mean, known.integral(2) - mean**2


KNOWN = {
    # Two points: each has an interval of its own up to c = ½, and from there only one edge can be crossed.
    "Kolmogorov(2)": Known(
        lambda: laws.Kolmogorov(2), lambda c: 16 * c - 4 if c < 0.5 else 4 - 4 * c, (0.25, 0.5, 1), (0.3, 0.8)
    ),
    # The length of a standard normal vector in three dimensions.
    "CrossingHazards(1, sides=1)": Known(
        lambda: laws.CrossingHazards(1, sides=1), lambda z: 2 * z**2 * mp.npdf(z), (0, 4, 14), (0.4, 2.8)
    ),
    # The larger of two normals with correlation ρ is skew normal, with √((1 − ρ)/(1 + ρ)) = √2 − 1.
    "RepeatedSignificance(2, sides=1)": Known(
        lambda: laws.RepeatedSignificance(2, sides=1),
        lambda z: 2 * mp.npdf(z) * mp.ncdf((mp.sqrt(2) - 1) * z),
        (-12, -3, 3, 12),
        (-1.5, 2.2),
    ),
}
SUPPORTS = dict(zip(KNOWN, [(0.25, 1), (0, math.inf), (-math.inf, math.inf)], strict=True))
SEED, FEW, MANY = 1, 2, 5000


@cache
def built(name: str) -> Any:
    """A law keeps its fit, so one serves all the checks."""
    return KNOWN[name].law()


def on_each(
    title: str, call: Callable[[Any, Known], Any], reference: Callable[[Known], Any], tolerance: float = 1e-9
) -> Call:
    return Call(
        title,
        lambda law: call(built(law), KNOWN[law]),
        lambda law: reference(KNOWN[law]),
        [{"law": name} for name in KNOWN],
        tolerance=tolerance,
    )


def at_levels(owner: str, function: str, reference: Callable[[Known, Any], Any]) -> Call:
    compiled = owner == "CompiledLaw"
    return on_each(
        f"{owner}.{function}",
        lambda law, known: getattr(law.compile() if compiled else law, function)(known.levels),
        lambda known: [reference(known, mp.mpf(x)) for x in known.levels],
        1e-11 if compiled else 1e-9,
    )


def first_draws(known: Known) -> list[Any]:
    """A small sample inverts the law, and a large one its compiled form: the same uniform values."""
    return 2 * [level(known, 1 - u) for u in np.random.default_rng(SEED).random(FEW)]


def chi_level(p: float, *, in_upper: bool) -> float:
    return math.sqrt(2 * (special.gammainccinv if in_upper else special.gammaincinv)(1.5, p))


def chi_error(law: str) -> float:
    """The compiled law's largest error in either tail, against the incomplete gamma function."""
    compiled = built(law).compile()
    z = np.geomspace(compiled.range[0], compiled.range[1], 20_000)
    ratios = (
        compiled.sf(z) / special.gammaincc(1.5, z**2 / 2),
        compiled.cdf(z) / special.gammainc(1.5, z**2 / 2),
    )
    return float(np.abs(np.array(ratios) - 1).max())


CHI = [{"law": "CrossingHazards(1, sides=1)"}]
CALLS = (
    at_levels("Law", "pdf", lambda known, x: known.density(x)),
    at_levels("Law", "logpdf", lambda known, x: mp.log(known.density(x))),
    at_levels("Law", "logcdf", lambda known, x: mp.log(1 - upper(known, x))),
    Call(
        "Law.support",
        lambda law: built(law).support(),
        lambda law: SUPPORTS[law],
        [{"law": n} for n in KNOWN],
    ),
    on_each("Law.median", lambda law, _: law.median(), lambda known: level(known, 0.5)),
    on_each("Law.interval", lambda law, _: law.interval(0.5), lambda k: [level(k, 0.75), level(k, 0.25)]),
    on_each("Law.mean", lambda law, _: law.mean(), lambda known: moments(known)[0]),
    on_each("Law.var", lambda law, _: law.var(), lambda known: moments(known)[1]),
    on_each("Law.std", lambda law, _: law.std(), lambda known: mp.sqrt(moments(known)[1])),
    on_each("Law.rvs", lambda law, _: [law.rvs(size, SEED)[:FEW] for size in (FEW, MANY)], first_draws),
    Call(
        "Law.compile, in both tails down to 1e-30",
        lambda law, p: [
            built(law).compile().sf(chi_level(p, in_upper=True)),
            built(law).compile().cdf(chi_level(p, in_upper=False)),
        ],
        lambda law, p: [p, p],
        [point | {"p": p} for point in CHI for p in (1e-3, 1e-12, 1e-30)],
        tolerance=1e-11,
    ),
    at_levels("CompiledLaw", "sf", upper),
    at_levels("CompiledLaw", "cdf", lambda known, x: 1 - upper(known, x)),
    at_levels("CompiledLaw", "logsf", lambda known, x: mp.log(upper(known, x))),
    on_each("CompiledLaw.isf", lambda law, _: law.compile().isf(0.25), lambda k: level(k, 0.25), 1e-11),
    on_each("CompiledLaw.ppf", lambda law, _: law.compile().ppf(0.25), lambda k: level(k, 0.75), 1e-11),
    Call(
        "CompiledLaw.range",
        lambda law: built(law).compile().range,
        lambda law: [chi_level(5e-31, in_upper=side) for side in (False, True)],
        CHI,
    ),
    Call(
        "CompiledLaw.error, against the error on a fine grid",
        lambda law: built(law).compile().error,
        chi_error,
        CHI,
        tolerance=0.5,
    ),
)

p, q, slope = sp.symbols("p q slope", positive=True)

density = Entry(
    id="law.density",
    claim="A law's density where its tails are p and q, from the slope of its log odds ln(q/p)",
    domain={p: POSITIVE, q: POSITIVE, slope: POSITIVE},
    expression=p * q * slope,
    source="the functions that every law has",
    standing="definition",
    steps=(
        "With p = sf(x) and q = cdf(x) = 1 − p, the slope of ln(q/p) is f/q + f/p = f/(pq).",
        "The moments integrate the same interpolant of the log odds, and `compile` shortens it.",
    ),
    checks=CALLS,
)

ENTRIES = (density,)
