"""The score process for a change in a constant hazard: its variances, its moments and its limits.

The hazard is λ before τ and (1 − ξ)·λ from then on. Of d events in all, D come from τ on, where the null
hypothesis ξ = 0 expects x: λ times the exposure after τ.
"""

from collections.abc import Callable
from functools import cache, partial
from typing import Any

import mpmath as mp
import sympy as sp

from suprema import datasets, laws

from ...checks import Entry, Export, Form, Precision, Published, Simulation, Symbolic
from ...expressions.algebra import COUNTS, NATURALS, POSITIVE, REALS, UNIT, grid
from ...expressions.functions import Special
from ...expressions.precise import value_at
from ...references import hazard_change as reference
from ...references.ornstein_uhlenbeck import lower_tail_by_modes, upper_tail
from ...simulation import hazard_change as simulation
from ...simulation.ornstein_uhlenbeck import bridge_crosses
from . import calls

PAPER = "Matthews, Farewell and Pyke (1985)"

rate, tau, lag, x, r, before, after = sp.symbols("rate tau lag x r before after", positive=True)
t, t0, t1, u, v, excess, ratio = sp.symbols("t t0 t1 u v excess ratio", positive=True)
n, d = sp.symbols("n d", integer=True, positive=True)
D = sp.Symbol("D", integer=True, nonnegative=True)
xi, c, U = sp.symbols("xi c U", real=True)

# The score and its variances -------------------------------------------------------------------------------

# Each event gives its log hazard, and each subject, censored or not, minus its cumulative hazard.
LOG_LIKELIHOOD = d * sp.log(rate) + D * sp.log(1 - xi) - rate * (before + (1 - xi) * after)


def at_null(expression: sp.Expr) -> sp.Expr:
    return expression.subs(xi, 0).subs(after, x / rate)


@cache
def partial_information() -> sp.Expr:
    """The observed information on ξ that is left when λ is estimated."""
    information = -sp.hessian(LOG_LIKELIHOOD, (xi, rate))
    return sp.expand(at_null(information.det() / information[1, 1]))


def is_monotone(variance: sp.Expr, positive: sp.Expr) -> sp.Expr:
    """V^(3/2) times the slope of U/√V in x is `positive`, which is so for x and D in [0, d]."""
    return variance - (x - D) * variance.diff(x) / 2 - positive


score = Entry(
    id="hazard_change.score",
    claim="The score U for a fall in the hazard at τ, with D events from τ on where x are expected",
    domain={x: POSITIVE, D: COUNTS},
    expression=x - D,
    source=f"{PAPER}, (3) and section 5",
    steps=("Differentiate the censored log likelihood in ξ at ξ = 0.",),
    forms=(Form("score"),),
    checks=(Symbolic("the slope of the log likelihood", lambda f: f - at_null(LOG_LIKELIHOOD.diff(xi))),),
)

observed_information = Entry(
    id="hazard_change.observed_information",
    claim=(
        "The observed information on the change when the rate is estimated from d events; it can be negative"
    ),
    domain={x: POSITIVE, D: COUNTS, d: NATURALS},
    expression=D - x**2 / d,
    source=f"{PAPER}, the display before (10)",
    steps=("Take the Schur complement in the log likelihood's Hessian. A known rate is the limit d → ∞.",),
    forms=(Form("observed_information"),),
    checks=(
        Symbolic("the Hessian of the log likelihood", lambda f: f - partial_information()),
        Symbolic("U/√V is monotone between events", lambda f: is_monotone(f, D * (d - x) / d)),
    ),
)

exposure_information = Entry(
    id="hazard_change.exposure_information",
    claim="The information with the events after τ replaced by the number expected from the exposure",
    domain={x: POSITIVE, d: NATURALS},
    expression=x * (1 - x / d),
    source=f"extends {PAPER}, (10), to censored data",
    steps=(
        "Under any independent censoring D − x is a martingale, so x may stand for D in the information.",
        "Without censoring x has the mean n·exp(−λτ), which with d = n gives the variance in (10).",
    ),
    forms=(Form("exposure_information"),),
    checks=(
        Symbolic("the Hessian, with D at its compensator", lambda f: f - partial_information().subs(D, x)),
        Symbolic(
            "U/√V is monotone between events", lambda f: is_monotone(f, (x * (d - D) + D * (d - x)) / (2 * d))
        ),
    ),
)


def slope_of_the_printed_process(turning: sp.Expr) -> list[sp.Expr]:
    """In u = λτ, U falls at the rate r and t = exp(−u)."""

    def slope(variance: sp.Expr) -> sp.Expr:
        z = U / sp.sqrt(variance)
        return 2 * (-r * z.diff(U) - t * z.diff(t)) * variance ** sp.Rational(3, 2) / t

    # At a root U/r + u is this function of t. It has a pole at t = ½, and turns once.
    (root,) = sp.solve(slope(t * (1 - t)), U)
    (turn,) = (point for point in sp.solve((root / r - sp.log(t)).diff(t), t) if point < 1)
    return [turning - slope(t * (1 - t)), turning.subs(t, 0) - slope(t), turn * (3 + sp.sqrt(5)) - 1]


turning = Entry(
    id="hazard_change.turning",
    claim="What has the sign of the slope of (10) in τ, with r at risk and t = exp(−λτ); of (3) if t = 0",
    domain={U: REALS, r: POSITIVE, t: UNIT},
    expression=U * (1 - 2 * t) - 2 * r * (1 - t),
    source=f"derived from {PAPER}, (3) and (10)",
    steps=(
        "The variance of (3) and (10) does not follow the exposure, "
        "so they can peak between two observations.",
        "Between two observations the slope has at most one root on each side of λτ = ln(3 + √5).",
    ),
    forms=(Form("turning"),),
    checks=(Symbolic("the derivative of the standardized score", slope_of_the_printed_process),),
)

# The moments of (3) ----------------------------------------------------------------------------------------


def term(time: sp.Expr, start: sp.Expr) -> sp.Expr:
    """A subject's term in (3) at τ = start, for a time past that."""
    return sp.exp(rate * start / 2) * ((time - start) * rate - 1)


@cache
def mean_by_integration() -> sp.Expr:
    density = ratio * rate * sp.exp(-rate * tau - ratio * rate * excess)
    integral = sp.integrate(sp.expand(term(tau + excess, tau) * density), (excess, 0, sp.oo))
    return sp.sqrt(n) * integral.subs(ratio, 1 - xi)


mean = Entry(
    id="hazard_change.mean",
    claim=(
        "The mean of the score process Zₙ(τ) when the hazard falls by the fraction ξ at τ: "
        "0 if it is constant"
    ),
    domain={n: NATURALS, rate: POSITIVE, tau: POSITIVE, xi: sp.Interval.open(-sp.oo, 1)},
    expression=sp.sqrt(n) * sp.exp(-rate * tau / 2) * xi / (1 - xi),
    source=f"{PAPER}, after (3)",
    steps=("Integrate a subject's term in (3) against the density (2).",),
    checks=(
        Symbolic("the integral against the density", lambda f: f - mean_by_integration()),
        Simulation(
            "samples of five",
            partial(simulation.scores_under_change, n=5, rate=2.0, tau=0.4, falls=[0.0, 0.5, -1.0]),
            grid(n=[5], rate=[2.0], tau=[0.4], xi=[0.0, 0.5, -1.0]),
        ),
    ),
)


@cache
def covariance_by_integration() -> sp.Expr:
    time = tau + lag + excess
    product = term(time, tau) * term(time, tau + lag) * rate * sp.exp(-rate * time)
    return sp.integrate(sp.expand(product), (excess, 0, sp.oo))


covariance = Entry(
    id="hazard_change.covariance",
    claim=(
        "Cov(Zₙ(τ), Zₙ(τ + lag)) under a constant hazard, for every n: that of the Ornstein–Uhlenbeck process"
    ),
    domain={rate: POSITIVE, lag: sp.Interval(0, sp.oo)},
    expression=sp.exp(-rate * lag / 2),
    source=f"{PAPER}, after (3), and Theorem 1",
    steps=("The terms are independent and centred. Only times past τ + lag add to the mean of a product.",),
    checks=(
        Symbolic("the integral against the exponential density", lambda f: f - covariance_by_integration()),
        Simulation(
            "samples of five",
            partial(simulation.score_products, n=5, rate=2.0, tau=0.2, lags=[0.0, 0.3, 1.0]),
            grid(rate=[2.0], lag=[0.0, 0.3, 1.0]),
        ),
    ),
)

# The limits ------------------------------------------------------------------------------------------------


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
        Symbolic("the double integral of the bridge's covariance", lambda f: f - motion_covariance()),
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
        Symbolic("the covariance of (9), tied down", is_the_correlation),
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


class Crossing(Special):
    """P(max X ≥ c) for the stationary Ornstein–Uhlenbeck process at rate ½ over a duration."""

    @staticmethod
    def value(c: Any, duration: Any) -> Any:
        if mp.im(duration) or duration < 0:
            raise ValueError("a duration is not negative")
        return upper_tail(c, duration / 2, None)


def duration_of(tail: sp.Expr) -> sp.Expr:
    (crossing,) = tail.atoms(Crossing)
    return crossing.args[1]


def correlation(t0: Any, t1: Any) -> Any:
    return value_at(bridge.expression, {"t0": t0, "t1": t1})


LYMPHOMA_WINDOW = (10, 35)

limit = Entry(
    id="hazard_change.limit",
    claim="The limit of P(sup Ẑₙ ≥ c) over the window from t1 down to t0, on the clock t = exp(−λτ)",
    domain={c: REALS, t0: UNIT, t1: UNIT},
    expression=Crossing(c, sp.log(t1 * (1 - t0) / ((1 - t1) * t0))),
    source=f"{PAPER}, (14)",
    steps=(
        "The correlation of (12) is exp(−lag/2) on the clock ln(t/(1 − t)).",
        "Crossing(c, T) is the entry ornstein_uhlenbeck.one_sided at t = T/2.",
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
        Export(
            "StandardizedBridgeMax, one side, in the lymphoma example",
            lambda c, t0, t1: laws.StandardizedBridgeMax(t0, t1, sides=1).sf(c),
            grid(c=[1.4476, 6.35], t0=[0.4256], t1=[0.7834]),
            tolerance=1e-10,
        ),
        Simulation(
            "the standardized bridge",
            partial(bridge_crosses, levels=[2.0], t0=0.4256, t1=0.7834, df=None, steps=32),
            [{"c": 2.0, "t0": 0.4256, "t1": 0.7834}],
            paths=20_000,
            bias=2e-3,
        ),
        *calls.HAZARD_CHANGE,
    ),
)

# The example -----------------------------------------------------------------------------------------------


def lymphoma(largest: Callable[..., Any], *arguments: Any) -> Any:
    data = datasets.lymphoma()
    return largest([mp.mpf(str(time)) for time in data.time], data.event.tolist(), *arguments)


example_published = Entry(
    id="hazard_change.example_published",
    claim="The supremum of (10) for the lymphoma data over 10 ≤ τ ≤ 35",
    domain={},
    expression=sp.Rational(635, 100),
    source=f"{PAPER}, section 5",
    standing="misprint",
    correction=(
        "The supremum of (10) is 1.4476, at τ = 10. The printed value is that of the score over the observed "
        "information at τ = 32.91, the best point of a grid of step 0.01. There one event remains and that "
        "information is 0.22; from 33.5 on it is negative. The limit law does not hold for it in so small a "
        "sample. With the exposure information the supremum is 2.1655."
    ),
    checks=(
        Precision(
            "(10) itself",
            lambda: lymphoma(reference.peak, LYMPHOMA_WINDOW, None, "model")[0],
            [{}],
            digits=2,
            refutes=True,
        ),
        Precision(
            "the observed information, where it is positive, on a grid of step 0.01",
            lambda: lymphoma(reference.largest_on_grid, LYMPHOMA_WINDOW, "observed", 100),
            [{}],
            digits=3,
        ),
    ),
)

ENTRIES = (
    score,
    observed_information,
    exposure_information,
    turning,
    mean,
    covariance,
    brownian,
    bridge,
    limit,
    example_published,
)
