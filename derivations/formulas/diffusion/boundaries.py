"""Curved boundaries whose crossing has a closed form. They hold the solver for any boundary to account."""

import math
from typing import Any

import numpy as np
import sympy as sp

from suprema import crossing

from ...checks import Entry, Precision, Published, Simulation, Symbolic
from ...expressions.algebra import POSITIVE, grid
from ...expressions.functions import Phi, phi, unfold
from ...references.diffusion.boundaries import Images, wedge_by_modes
from ...simulation.bridges import leaves_polyline

a, t, s = sp.symbols("a t s", positive=True)
b = sp.Symbol("b", nonnegative=True)
w = sp.Symbol("w", real=True)
k = sp.Symbol("k", integer=True, positive=True)


def heat(start: Any) -> sp.Expr:
    return unfold(phi((w - start) / sp.sqrt(t))) / sp.sqrt(t)


def solves_the_heat_equation(density: sp.Expr) -> sp.Expr:
    return density.diff(t) - density.diff(w, 2) / 2


# Daniels's boundary --------------------------------------------------------------------------------------

DANIELS = sp.S.Half - t * sp.log((1 + sp.sqrt(1 + 8 * sp.exp(-1 / t))) / 4)
IMAGES = Images([(1, 0.5), (2, 0.5)])


def is_the_mass_lost(chance: sp.Expr) -> list[sp.Expr]:
    """The density solves the heat equation and is 0 on the boundary, and the formula is 1 less its mass."""
    density = heat(0) - (heat(1) + heat(2)) / 2
    share = sp.expand((density / heat(0)).subs(w, sp.S.Half - t * sp.log(s)))
    below = Phi(w / sp.sqrt(t)) - (Phi((w - 1) / sp.sqrt(t)) + Phi((w - 2) / sp.sqrt(t))) / 2
    return [
        solves_the_heat_equation(density),
        sp.powsimp(share).subs(s, sp.exp(sp.expand((sp.S.Half - DANIELS) / t))),
        below.diff(w) - density,
        chance - 1 + below.subs(w, DANIELS),
    ]


daniels: Entry = Entry(
    id="boundary.daniels",
    claim="the chance that W reaches c(t) = ½ − t·ln((1 + √(1 + 8·exp(−1/t)))/4) by time t",
    domain={t: POSITIVE},
    expression=Phi(-DANIELS / sp.sqrt(t))
    + (Phi((DANIELS - 1) / sp.sqrt(t)) + Phi((DANIELS - 2) / sp.sqrt(t))) / 2,
    source="Daniels (1969)",
    steps=(
        "From the normal density take half of a copy that starts at 1, and half of one that starts at 2.",
        "What is left solves the heat equation, and is 0 on c. So below c it is the density of the paths "
        "that have not crossed.",
    ),
    checks=(
        Symbolic("the method of images", is_the_mass_lost, shows="derivation"),
        Precision(
            "the edge of the images, found by Newton's method",
            lambda t: IMAGES.crossing(float(t)),
            grid(t=[1]),
            digits=12,
        ),
    ),
)

# Robbins and Siegmund's boundary -------------------------------------------------------------------------

MIXTURE = sp.sqrt((t + 1) * (a**2 + sp.log(t + 1)))


def stops_a_martingale(chance: sp.Expr) -> list[sp.Expr]:
    """It starts at 1, tends to 0, and is continuous, so it reaches a level with the chance 1/level."""
    ratio = sp.exp(w**2 / (2 * (t + 1))) / sp.sqrt(t + 1)
    return [
        ratio.diff(t) + ratio.diff(w, 2) / 2,
        ratio.subs({w: 0, t: 0}) - 1,
        chance * sp.exp(sp.expand(MIXTURE**2 / (2 * (t + 1)) - sp.log(t + 1) / 2).cancel()) - 1,
    ]


def ever_crosses(a: Any) -> float:
    def upper(time: Any) -> Any:
        return np.sqrt((time + 1) * (float(a) ** 2 + np.log1p(time)))

    return crossing.brownian(upper, lambda time: -upper(time), t1=math.inf).total


mixture = Entry(
    id="boundary.mixture",
    claim="the chance that |W(t)| ever reaches √((t + 1)(a² + ln(t + 1)))",
    domain={a: POSITIVE},
    expression=sp.exp(-(a**2) / 2),
    source="Robbins and Siegmund (1970)",
    steps=(
        "The likelihood ratio of a drift, averaged over a standard normal law, is exp(W²/(2t + 2))/√(t + 1).",
        "It is a martingale that tends to 0, and on this boundary it equals exp(a²/2).",
    ),
    checks=(
        Symbolic("optional stopping", stops_a_martingale, shows="derivation"),
        Precision(
            "the integral equation of the flux",
            ever_crosses,
            grid(a=[2.5]),
            deeper=grid(a=[1, 11.5]),
            digits=10,
        ),
    ),
)

# A wedge -------------------------------------------------------------------------------------------------

EDGE = (a + b * t) / sp.sqrt(t)
SHIFT = 2 * k * a / sp.sqrt(t)


def cancels_on_the_wedge(chance: sp.Expr) -> list[sp.Expr]:
    """On each edge the images cancel in pairs, and the formula is 1 less their mass between the edges."""
    i = sp.Symbol("i", integer=True)
    weight = (-1) ** i * sp.exp(-2 * i**2 * a * b)
    image, below = weight * heat(2 * i * a), weight * Phi((w - 2 * i * a) / sp.sqrt(t))
    mass = below.subs(w, a + b * t) - below.subs(w, -a - b * t)
    (series,) = chance.atoms(sp.Sum)
    return [
        solves_the_heat_equation(image),
        *(sp.simplify((image.subs(i, side - i) / image).subs(w, side * (a + b * t))) + 1 for side in (1, -1)),
        below.diff(w) - image,
        chance.subs(series, 0) - 1 + mass.subs(i, 0),
        chance.coeff(series) * series.function + mass.subs(i, k) + mass.subs(i, -k),
    ]


def cusum(rng: np.random.Generator, size: int) -> Any:
    times = np.linspace(0, 1, 17)
    return leaves_polyline(rng, size, times, 0.75 * (1 + 2 * times), tied=False)[:, None]


CUSUM = (("0.850", ".10"), ("0.948", ".050"), ("1.143", ".010"))

wedge = Entry(
    id="boundary.wedge",
    claim="the chance that |W| reaches a + bt by time t: the recursive CUSUM's level, and Hall and Wellner's",
    domain={a: POSITIVE, b: sp.Interval(0, sp.oo), t: POSITIVE},
    expression=2 * Phi(-EDGE)
    - 2
    * sp.Sum((-1) ** k * sp.exp(-2 * k**2 * a * b) * (Phi(EDGE - SHIFT) - Phi(-EDGE - SHIFT)), (k, 1, sp.oo)),
    source="Anderson (1960)",
    steps=(
        "Put an image at each 2ka, with the weight (−1)ᵏ·exp(−2k²ab). On either edge they cancel in pairs.",
        "The recursive CUSUM has b = 2a and t = 1. A bridge up to time u stays within ±a when W stays within "
        "±(a + at) up to t = u/(1 − u).",
    ),
    checks=(
        Symbolic("the method of images", cancels_on_the_wedge, shows="derivation"),
        Precision(
            "the modes of a strip",
            wedge_by_modes,
            grid(a=[0.75], b=[1.5], t=[1]),
            deeper=grid(a=[0.5, 2], b=[0.25], t=[3]),
        ),
        Published(
            "Brown, Durbin and Evans's (1975) constants",
            [({"a": level, "b": 2 * sp.Rational(level), "t": 1}, p) for level, p in CUSUM],
        ),
        Simulation("Brownian paths", cusum, grid(a=[0.75], b=[1.5], t=[1]), paths=40_000),
    ),
)

ENTRIES = (daniels, mixture, wedge)
