"""The limit of the score process for a change in the hazard, on the clock t = exp(−λτ)."""

from functools import cache, partial
from typing import Any

import mpmath as mp
import sympy as sp

from ...checks import Entry, Precision, Published, Simulation, Symbolic
from ...expressions.algebra import REALS, UNIT, grid
from ...expressions.functions import Special
from ...expressions.precise import value_at
from ...references.diffusion.ornstein_uhlenbeck import lower_tail_by_modes, upper_tail
from ...simulation import hazard_change as simulation
from ...simulation.ornstein_uhlenbeck import bridge_crosses
from .hazard_change import PAPER

t0, t1, u, v = sp.symbols("t0 t1 u v", positive=True)
c = sp.Symbol("c", real=True)


@cache
def motion_covariance() -> sp.Expr:
    """Of W(t0) and W(t1) in (9), for t0 ≤ t1, from the bridge's covariance u·(1 − v) for u ≤ v."""
    with_w = (
        u * (1 - t1) - sp.integrate((1 - u), (v, 0, u)) - sp.integrate(u / v - u, (v, u, t1))
    )  # Cov(U(u), W(t1)) for u ≤ t1
    return sp.simplify(with_w.subs(u, t0) - sp.integrate(sp.expand(with_w / u), (u, 0, t0)))


brownian = Entry(
    id="hazard_change.brownian",
    claim=(
        "Cov(W(t0), W(t1)) for t0 ≤ t1, where W(t) = U(t) − ∫₀ᵗ U(u)/u du and U is a bridge: "
        "W is Brownian motion"
    ),
    domain={t0: UNIT, t1: UNIT},
    expression=t0,
    source=f"{PAPER}, (9)",
    steps=("Apply the linear map (9) to each argument of the bridge's covariance.",),
    checks=(
        Symbolic(
            "the double integral of the bridge's covariance",
            lambda f: f - motion_covariance(),
            shows="derivation",
        ),
        Simulation(
            "(9) of the empirical process, which has the bridge's covariance",
            partial(simulation.motion_products, n=5, t0=0.3, ends=[0.3, 0.8]),
            grid(t0=[0.3], t1=[0.3, 0.8]),
        ),
    ),
)


def tied_down_covariance(first: sp.Expr, second: sp.Expr) -> sp.Expr:
    """Of W(t) − t·W(1) at first ≤ second."""

    def motion(early: sp.Expr, late: sp.Expr) -> sp.Expr:
        return motion_covariance().subs({t0: early, t1: late}, simultaneous=True)

    ends = first * second * motion(1, 1) - second * motion(first, 1) - first * motion(second, 1)
    return motion(first, second) + ends


def is_the_correlation(f: sp.Expr) -> list[Any]:
    squared = tied_down_covariance(t0, t1) ** 2 / (
        tied_down_covariance(t0, t0) * tied_down_covariance(t1, t1)
    )
    return [f**2 - squared, f.subs({t0: sp.S.Half, t1: sp.S.Half}) - 1]


bridge = Entry(
    id="hazard_change.bridge",
    claim="The limiting correlation of the process with λ estimated, at t0 ≤ t1 on the clock t = exp(−λτ)",
    domain={t0: UNIT, t1: UNIT},
    expression=sp.sqrt(t0 * (1 - t1) / (t1 * (1 - t0))),
    source=f"{PAPER}, (12)",
    steps=(
        "Estimating λ takes t times the whole score from the score, so the limit is W(t) − t·W(1).",
        "That is a Brownian bridge, and (10) divides it by its standard deviation.",
    ),
    checks=(
        Symbolic("the covariance of (9), tied down", is_the_correlation, shows="derivation"),
        Simulation(
            "(10) in samples of 200, whose bias is of order 1/n",
            partial(simulation.estimated_products, n=200, t0=0.3, ends=[0.3, 0.7]),
            grid(t0=[0.3], t1=[0.3, 0.7]),
            paths=10_000,
            shard=1000,
            bias=0.02,
        ),
    ),
)


class StationaryCrossing(Special):
    """P(max X ≥ c) for the stationary Ornstein–Uhlenbeck process at rate ½ over a duration."""

    @staticmethod
    def value(c: Any, duration: Any) -> Any:
        if mp.im(duration) or duration < 0:
            raise ValueError("a duration is not negative")
        return upper_tail(c, duration / 2, None)


def duration_of(tail: sp.Expr) -> sp.Expr:
    (crossing,) = tail.atoms(StationaryCrossing)
    return crossing.args[1]


def correlation(t0: Any, t1: Any) -> Any:
    return value_at(bridge.expression, {"t0": t0, "t1": t1})


limit = Entry(
    id="hazard_change.limit",
    claim="The limit of P(sup Ẑₙ ≥ c) over the window from t1 down to t0, on the clock t = exp(−λτ)",
    domain={c: REALS, t0: UNIT, t1: UNIT},
    expression=StationaryCrossing(c, sp.log(t1 * (1 - t0) / ((1 - t1) * t0))),
    source=f"{PAPER}, (14)",
    steps=(
        "The correlation of (12) is exp(−lag/2) on the clock ln(t/(1 − t)).",
        "StationaryCrossing(c, T) is the entry ornstein_uhlenbeck.one_sided at t = T/2.",
    ),
    checks=(
        Symbolic(
            "the process has the correlation of (12) between its ends",
            lambda f: sp.exp(-duration_of(f)) - bridge.expression**2,
        ),
        Precision(
            "the arcsine law at the level 0",
            lambda c, t0, t1: 1 - mp.asin(correlation(t0, t1)) / mp.pi,
            [{"c": 0, "t0": "0.3", "t1": "0.8"}],
        ),
        Precision(
            "the eigenfunction series",
            lambda c, t0, t1: 1 - lower_tail_by_modes(c, -mp.log(correlation(t0, t1)), None),
            [{"c": 2, "t0": "0.01", "t1": "0.99"}],
            thorough=True,
        ),
        Published(
            "the example's duration, which the paper has from t0 and t1 in four digits",
            [({"t0": "0.4256", "t1": "0.7834"}, "1.5854")],
            of=duration_of,
        ),
        Simulation(
            "the standardized bridge",
            partial(bridge_crosses, levels=[2.0], t0=0.4256, t1=0.7834, df=None, steps=32),
            [{"c": 2.0, "t0": 0.4256, "t1": 0.7834}],
            paths=20_000,
            bias=2e-3,
        ),
    ),
)

ENTRIES = (brownian, bridge, limit)
