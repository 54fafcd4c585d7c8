"""Kuiper's statistic for large n: the range of a Brownian bridge, and the correction for the overshoot."""

from functools import partial
from typing import Any

import mpmath as mp
import sympy as sp

from suprema import laws

from ...checks import Claim, Entry, ErrorProfile, Form, PreciseTail, Precision, Published, Symbolic
from ...expressions.algebra import NATURALS, POSITIVE, grid
from ...expressions.precise import value_at
from .contour import EXPONENT, d, taylor, theta
from .kuiper import AMPLITUDE, exact_tail
from .modes import eta
from .one_sided import c, k, n, summand, x, z
from .two_sided import WIDTH as HALF_WIDTH
from .two_sided import widened

q = sp.Symbol("q", positive=True)
WIDTH = x + sp.Rational(1, 3)


def images(level: sp.Expr) -> sp.Expr:
    return 2 * sp.Sum((4 * k**2 * level**2 - 1) * sp.exp(-2 * k**2 * level**2), (k, 1, sp.oo))


def range_of_the_bridge(level: sp.Expr, tail: sp.Expr) -> sp.Expr:
    """By images, the bridge stays in (−a, b) with the chance Σ exp(−2k²(a + b)²) − exp(−2(b + k(a + b))²).

    Integrated over b at a fixed width w = a + b, the second terms join into one Gaussian integral.
    """
    width = sp.Symbol("w", positive=True)
    pair = 2 * width * sp.exp(-2 * k**2 * width**2)  # images k and −k, integrated over 0 < b < w
    return summand(tail) + pair.diff(width).subs(width, level)


def limit_of_a_mode(lower: sp.Expr) -> sp.Expr:
    """Put x = z√n and θ = 2πk/x in kuiper.amplitude, with n!·exp(n)/nⁿ near √(2πn)."""
    small = sp.Symbol("epsilon", positive=True)  # 1/√n
    angle = 2 * sp.pi * k * small / z
    decay = taylor(EXPONENT).subs(d, sp.I * angle) / small**2
    amplitude = AMPLITUDE.subs(eta, theta / 12).subs({theta: angle, x: z / small}) / small**3
    at_zero = (sp.cancel(part).subs(small, 0) for part in (amplitude, decay))
    return summand(lower) - sp.sqrt(2 * sp.pi) * next(at_zero) * sp.exp(next(at_zero))


dual = Entry(
    id="kuiper.dual",
    claim="the chance that the range of a Brownian bridge is below z, as a series that is fast for small z",
    domain={z: POSITIVE},
    expression=sp.sqrt(2 * sp.pi)
    * sp.pi**2
    / z**3
    * sp.Sum(k**2 * sp.exp(-((sp.pi * k / z) ** 2) / 2), (k, 1, sp.oo)),
    source="Jacobi's transformation of Kuiper's (1960) limit",
    steps=("Each mode of kuiper.amplitude has a limit, and together they are the bridge's.",),
    forms=(
        Form(
            "dual_log",
            sp.log(sp.sqrt(2 * sp.pi) * sp.pi**2)
            - 3 * sp.log(z)
            - q
            + sp.log(sp.Sum(k**2 * sp.exp((1 - k**2) * q), (k, 1, sp.oo))),
            let={q: sp.pi**2 / (2 * z**2)},
            of=sp.log,
            terms=4,
            region="z < 1.25, where the fifth term is below 1e-31 of the sum",
        ),
    ),
    checks=(
        Symbolic("the limit of the exact law's modes", limit_of_a_mode, shows="derivation"),
        Precision(
            "the series of images",
            lambda z: 1 - value_at(images(sp.Symbol("z")), {"z": z}),
            grid(z=["0.5", 1, 3]),
        ),
    ),
)


def precise_tail(x: Any, upper: bool, *, n: int, method: str) -> Any:
    """`Kuiper` at the working precision."""
    if method == "exact":
        return exact_tail(n, x, upper)
    level = (value_at(WIDTH, {"x": n * x}) if method == "corrected" else n * x) / mp.sqrt(n)
    gives_upper = level > 1
    value = value_at(images(z) if gives_upper else dual.expression, {"z": level})
    return value if upper == gives_upper else 1 - value


def exact(n: int, z: Any) -> Any:
    return exact_tail(n, z / mp.sqrt(n), True)


def order(size: str) -> Claim:
    line = f"Kuiper(n).sf(c) = formula + O({size}) as n -> oo where z = 1.75, c = z/sqrt(n)"
    return Claim("the order of the error at c√n = 1.75", line)


def at_the_exact_point(entry: Entry, n: int, alpha: float) -> Any:
    level = laws.Kuiper(n).isf(alpha)
    return value_at(entry.expression, {"n": n, "c": level, "z": level * n**0.5})


BY_SIZE = tuple(
    ErrorProfile(
        f"a tail of {alpha:g}",
        "n",
        grid(n=sorted({round(10 ** (power / 8)) for power in range(4, 45)}), alpha=[alpha]),
        lambda n, alpha: alpha,
        at_the_exact_point,
    )
    for alpha in (0.05, 0.001)
)

limit = Entry(
    id="kuiper.limit",
    claim="P(Vₙ ≥ c) for large n: the chance that the range of a Brownian bridge reaches c√n",
    domain={n: NATURALS, c: POSITIVE},
    expression=images(c * sp.sqrt(n)),
    source="Kuiper (1960)",
    standing="approximation",
    steps=(
        "√n(Fₙ − F) tends to a Brownian bridge. A path of range r fits in a strip of width w in positions "
        "that span a length w − r, so P(range < w) is the slope in w of the chance of staying, integrated "
        "over them.",
        "By images that integral is w·Σ exp(−2k²w²) over all integers k, less a constant.",
    ),
    forms=(
        Form(
            "limit_log",
            sp.log(2)
            - 2 * q
            + sp.log(sp.Sum((4 * k**2 * q - 1) * sp.exp(2 * (1 - k**2) * q), (k, 1, sp.oo))),
            let={q: z**2},
            of=lambda f: sp.log(f.subs(c, z / sp.sqrt(n))),
            terms=4,
            region="z = c√n ≥ 1.25, where the fifth term is below 1e-31 of the sum",
            arguments=(z,),
        ),
    ),
    comparisons=BY_SIZE,
    checks=(
        Symbolic("the images in a strip that slides", partial(range_of_the_bridge, c * sp.sqrt(n))),
        Published(
            "Stephens's (1970) points of the limit",
            [
                ({"n": 1, "c": level}, p)
                for level, p in (("1.620", ".100"), ("1.747", ".050"), ("2.001", ".0100"))
            ],
        ),
        order("1/sqrt(n)"),
    ),
)

corrected = Entry(
    id="kuiper.corrected",
    claim="P(Vₙ ≥ c) by the corrected diffusion approximation",
    domain={n: NATURALS, c: POSITIVE},
    expression=images(WIDTH.subs(x, n * c) / sp.sqrt(n)),
    source="derived here, as kolmogorov_two_sided.corrected is",
    standing="approximation",
    steps=("The modes are those of Kolmogorov's strip, which the overshoots widen by ⅙ on each side.",),
    forms=(Form("corrected_width", WIDTH, of=lambda _: 2 * HALF_WIDTH.subs(x, x / 2)),),
    comparisons=BY_SIZE,
    checks=(
        Symbolic(
            "the images in the widened strip",
            lambda f: range_of_the_bridge(2 * widened().subs(x, n * c / 2) / sp.sqrt(n), f),
        ),
        order("1/n"),
    ),
)

TERM = 4 * k**2 * z**2 - 1 - 4 * k**2 * z * (4 * k**2 * z**2 - 3) / (3 * sp.sqrt(n))

expansion = Entry(
    id="kuiper.expansion",
    claim="P(Vₙ ≥ z/√n) for large n, through the term in 1/√n",
    domain={n: NATURALS, z: POSITIVE},
    expression=2 * sp.Sum(TERM * sp.exp(-2 * k**2 * z**2), (k, 1, sp.oo)),
    source="Kuiper (1960)",
    standing="approximation",
    steps=("It is kuiper.corrected, the limit at z + 1/(3√n), to the first order.",),
    comparisons=BY_SIZE,
    checks=(
        Symbolic(
            "Taylor's series of the corrected limit",
            lambda f: summand(f) - summand(images(z)) - summand(images(z)).diff(z) / (3 * sp.sqrt(n)),
        ),
        order("1/n"),
    ),
)

TAIL = PreciseTail(precise_tail)
ENTRIES = (limit, dual, corrected, expansion)
