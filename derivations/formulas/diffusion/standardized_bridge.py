"""The standardized bridge B(t)/√(t(1 − t)): its time change, its norm, and Siegmund's approximation."""

from functools import cache, partial
from typing import Any

import mpmath as mp
import numpy as np
import sympy as sp

from suprema import laws

from ...checks import Claim, Entry, ErrorProfile, Form, Precision, Simulation, Symbolic
from ...expressions.algebra import NATURALS, POSITIVE, UNIT, grid
from ...expressions.functions import log1p, phi, unfold
from ...expressions.precise import value_at
from ...references.diffusion import brownian
from ...references.diffusion import ornstein_uhlenbeck as reference
from ...simulation.ornstein_uhlenbeck import bridge_crosses, process_crosses
from .ornstein_uhlenbeck import BIAS, InverseLaplace, kummer_solves, renewal, t
from .transform import NORM_RATIO, M, b, d, drift, norm_density, riccati, s

PAPER = "Siegmund (1985)"

t0, t1, T = sp.symbols("t0 t1 T", positive=True)
early, gap = sp.symbols("early gap", positive=True)
CHI = norm_density.expression


def bridge_covariance(first: sp.Expr, second: sp.Expr) -> sp.Expr:
    """Of B(t) = W(t) − t·W(1), for first ≤ second."""
    motion = sp.Matrix([[first, first, first], [first, second, second], [first, second, 1]])
    return (sp.Matrix([[1, 0, -first]]) * motion * sp.Matrix([0, 1, -second]))[0].factor()


# The time change -----------------------------------------------------------------------------------------


def is_brownian(scale: sp.Expr) -> sp.Expr:
    times = (early, early + gap)
    covariance = bridge_covariance(*(time / (1 + time) for time in times))
    return scale.subs(t, times[0]) * scale.subs(t, times[1]) * covariance - early


doob = Entry(
    id="standardized_bridge.doob",
    claim="The factor that makes B(t/(1 + t)) a standard Brownian motion in t",
    domain={t: POSITIVE},
    expression=1 + t,
    source=f"{PAPER}, (3.3)",
    steps=(
        "Both sides are centred Gaussian processes, so it is enough that the covariance is the earlier time.",
    ),
    checks=(
        Symbolic(
            "the covariance is that of Brownian motion",
            lambda f: [is_brownian(f), f.subs(t, 0) - 1],
            shows="derivation",
        ),
        Precision(
            "the variance, from the bridge's Fourier series",
            lambda t: mp.sqrt(t / brownian.bridge_covariance(t / (1 + t), t / (1 + t))),
            [{"t": "0.3"}],
        ),
    ),
)


def matches_the_correlation(duration: sp.Expr) -> sp.Expr:
    squared = bridge_covariance(t0, t1) ** 2 / (bridge_covariance(t0, t0) * bridge_covariance(t1, t1))
    return sp.exp(-duration) - squared


def by_fourier_series(t0: Any, t1: Any) -> Any:
    first, second, both = (brownian.bridge_covariance(*times) for times in ((t0, t0), (t1, t1), (t0, t1)))
    return mp.log(first * second / both**2)


def crossing(df: int | None) -> Any:
    """The exact tail over the duration that an entry gives."""
    return lambda entry, b, **point: reference.upper_tail(
        mp.mpf(b), value_at(entry.expression, point) / 2, df
    )


duration = Entry(
    id="standardized_bridge.duration",
    claim=(
        "The duration for which the Ornstein–Uhlenbeck process at rate ½ is the standardized "
        "bridge on [t0, t1]"
    ),
    domain={t0: UNIT, t1: UNIT},
    expression=sp.log(t1 * (1 - t0) / (t0 * (1 - t1))),
    source=f"{PAPER}, (3.4); Matthews, Farewell and Pyke (1985), after (14)",
    steps=(
        "The standardized bridge has the correlation √(t0(1 − t1)/(t1(1 − t0))) between t0 ≤ t1.",
        "That is exp(−lag/2) on the clock ln(t/(1 − t)), "
        "and two centred Gaussian processes that share it are one.",
    ),
    forms=(Form("duration", log1p((t1 - t0) / (t0 * (1 - t1))), region="t0 ≤ t1"),),
    checks=(
        Symbolic("the correlation of the standardized bridge", matches_the_correlation, shows="derivation"),
        Precision(
            "the correlation, from the bridge's Fourier series",
            by_fourier_series,
            [{"t0": "0.1", "t1": "0.3"}],
        ),
        *(
            Simulation(
                f"the bridge itself, {name}",
                partial(bridge_crosses, levels=[2.5], t0=0.1, t1=0.8, df=df, steps=64),
                [{"b": 2.5, "t0": 0.1, "t1": 0.8}],
                value=crossing(df),
                paths=40_000,
                bias=BIAS,
            )
            for name, df in (("one side", None), ("the norm of two", 2))
        ),
    ),
)

# The norm ------------------------------------------------------------------------------------------------


def norm_derivation(tail: sp.Expr) -> list[Any]:
    starts_at_one = tail.replace(InverseLaplace, lambda *_: 0).subs(b, 0) - 1
    steps = renewal(tail, b, M(s / 2, d / 2, b**2 / 2), CHI, drift(b, d))
    return [kummer_solves(d), starts_at_one, *steps]


def half_duration(t0: Any, t1: Any) -> Any:
    return mp.log1p((t1 - t0) / (t0 * (1 - t1))) / 2


norm = Entry(
    id="standardized_bridge.norm",
    claim="P(max ‖X‖ ≥ b) for d independent copies of the process over a time t = rate·duration",
    domain={b: POSITIVE, t: POSITIVE, d: NATURALS},
    expression=sp.uppergamma(d / 2, b**2 / 2) / sp.gamma(d / 2)
    + InverseLaplace(CHI * NORM_RATIO / s, s, t, 0),
    source=f"the exact form of {PAPER}, (3.4), in d dimensions",
    steps=(
        "The norm is a diffusion with the generator f″ − (x − (d − 1)/x)·f′, "
        "and the χ density w is stationary.",
        "The solution that is regular at 0 is f(x) = M(s/2, d/2, x²/2).",
        "As for the process itself, the transform of a passage by time t is w(b)·f′(b)/(s²·f(b)).",
    ),
    checks=(
        Symbolic("the backward equation, averaged over the start", norm_derivation, shows="derivation"),
        Precision(
            "the eigenfunction series",
            lambda b, t, d: 1 - reference.lower_tail_by_modes(b, t, d),
            [{"b": "2.5", "t": 3, "d": 5}],
            deeper=[{"b": "8.0", "t": 2, "d": 50}],
        ),
        Simulation(
            "three copies of the process, with crossings between their steps",
            partial(process_crosses, levels=[2, 3.5], t=0.5, df=3, steps=24),
            grid(b=[2.0, 3.5], t=[0.5], d=[3]),
            paths=50_000,
            bias=BIAS,
        ),
    ),
)

# Siegmund's approximation --------------------------------------------------------------------------------


@cache
def high_level_tail(terms: int = 2) -> sp.Expr:
    """The tail over the χ density, in odd powers of b. At s = 0 the Riccati equation gives Mills's ratio."""

    def solved(first: sp.Expr, top: int, count: int, at: sp.Expr) -> sp.Expr:
        ratio, unknown = first * b**top, sp.Dummy()
        for power in range(top - 2, top - 2 * count, -2):
            ratio += unknown * b**power
            defect = sp.expand(riccati(ratio, b, d).subs(s, at)).coeff(b, power + 1)
            ratio = sp.expand(ratio.subs(unknown, -defect.subs(unknown, 0) / defect.diff(unknown)))
        return ratio

    # The leading terms balance sR² against bR, and at s = 0 bR against 1.
    transform, mills = sp.expand(solved(1 / s, 1, terms, s) / s), -solved(-1, -1, terms - 1, 0)
    # For t > 0 the inverse of 1/s is 1, that of 1/s² is t, and that of a polynomial 0.
    return mills + transform.coeff(s, -1) + transform.coeff(s, -2) * T / 2


def exact(b: float, T: float, d: int = 1) -> float:
    return float(laws.StandardizedBridgeMax(0.5, 1 / (1 + np.exp(-T)), df=d).sf(b))


def against_exact(*settings: dict[str, Any]) -> list[ErrorProfile]:
    return [
        ErrorProfile(
            ", ".join(f"{name} = {value}" for name, value in setting.items()),
            "b",
            [{"b": level / 10, **setting} for level in range(10, 121)],
            exact,
        )
        for setting in settings
    ]


def order(power: int, ranges: str, df: str = "d") -> Claim:
    law = f"StandardizedBridgeMax(1/2, 1/(1 + exp(-T)), df={df})"
    line = f"{law}.sf(b) = formula*(1 + O(1/b^{power})) as b -> oo for {ranges}"
    return Claim(f"the order of the relative error, for {ranges}", line)


EVERY_CASE = "T in (0, oo), d in 1..100"


siegmund = Entry(
    id="standardized_bridge.siegmund",
    claim="P(max |B(t)|/√(t(1 − t)) ≥ b) for large b, where T = ln(t1(1 − t0)/(t0(1 − t1)))",
    domain={b: POSITIVE, T: POSITIVE},
    expression=(b - 1 / b) * phi(b) * T + 4 * phi(b) / b,
    source=f"{PAPER}, (3.5)",
    standing="approximation",
    steps=(
        "For large b the Riccati equation gives the exact transform as 2φ(b)·((b − 1/b)/s² + 1/(b·s) + ...).",
        "Invert each term at t = T/2, and add the chance 2φ(b)/b of starting beyond b.",
    ),
    comparisons=against_exact({"T": 0.8}, {"T": 3.5}, {"T": 9.2}),
    checks=(
        Symbolic(
            "the expansion of the exact transform",
            lambda f: f - unfold(2 * phi(b)) * high_level_tail().subs(d, 1),
            shows="derivation",
        ),
        order(4, "T in [1, 10]", df="1"),
    ),
)

siegmund_norm = Entry(
    id="standardized_bridge.siegmund_norm",
    claim="The same for the norm of d bridges",
    domain={b: POSITIVE, T: POSITIVE, d: NATURALS},
    expression=CHI * ((b - d / b) * T / 2 + 2 / b),
    source=f"extends {PAPER}, (3.5)",
    standing="approximation",
    steps=("Expand the transform of the norm's first passage in the same way.",),
    forms=(Form("siegmund_factor", (b - d / b) * T / 2 + 2 / b, of=lambda tail: tail / CHI),),
    comparisons=against_exact({"T": 3.5, "d": 5}, {"T": 3.5, "d": 50}),
    checks=(
        Symbolic(
            "the expansion of the exact transform", lambda f: f - CHI * high_level_tail(), shows="derivation"
        ),
        order(4, EVERY_CASE),
    ),
)

expansion = Entry(
    id="standardized_bridge.expansion",
    claim="The same with its next two terms. For one bridge they are φ(b)·((4 − 2T)/b³ + (44 − 10T)/b⁵)",
    domain=siegmund_norm.domain,
    expression=CHI
    * ((b - d / b) * T / 2 + 2 / b + d * (2 - T) / b**3 + (2 * (d**2 + 2 * d + 8) - d * (d + 4) * T) / b**5),
    source=f"derived here; extends {PAPER}, (3.5)",
    standing="approximation",
    steps=(
        "Solve the Riccati equation to two more orders in 1/b², for the transform and for Mills's ratio.",
        "Each order has at most a double pole, at s = 0. So every term is linear in T.",
    ),
    comparisons=against_exact({"T": 3.5, "d": 1}, {"T": 3.5, "d": 5}),
    checks=(
        Symbolic(
            "the expansion of the exact transform", lambda f: f - CHI * high_level_tail(4), shows="derivation"
        ),
        order(8, EVERY_CASE),
    ),
)

ENTRIES = (doob, duration, norm, siegmund, siegmund_norm, expansion)
