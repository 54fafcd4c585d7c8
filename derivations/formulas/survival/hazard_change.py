"""The score process for a change in a constant hazard: its variances and its moments.

The hazard is λ before τ and (1 − ξ)·λ from then on. Of d events in all, D come from τ on, where the null
hypothesis ξ = 0 expects x: λ times the exposure after τ.
"""

from collections.abc import Callable
from functools import cache, partial
from typing import Any

import mpmath as mp
import sympy as sp

from suprema import datasets

from ...checks import Entry, Form, Precision, Simulation, Symbolic
from ...expressions.algebra import COUNTS, NATURALS, POSITIVE, REALS, UNIT, grid
from ...expressions.precise import value_at
from ...references.survival import hazard_change as reference
from ...simulation import hazard_change as simulation

PAPER = "Matthews, Farewell and Pyke (1985)"

rate, tau, lag, x, r, before, after = sp.symbols("rate tau lag x r before after", positive=True)
t, excess, ratio = sp.symbols("t excess ratio", positive=True)
n, d = sp.symbols("n d", integer=True, positive=True)
D = sp.Symbol("D", integer=True, nonnegative=True)
xi, U = sp.symbols("xi U", real=True)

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


def lymphoma(function: Callable[..., Any], *arguments: Any) -> Any:
    data = datasets.lymphoma()
    return function([mp.mpf(str(time)) for time in data.time], data.event.tolist(), *arguments)


def differentiated(title: str, derivative: Callable[..., Any]) -> Precision:
    """Against numerical derivatives of the likelihood of the lymphoma patients, one by one."""

    def value(entry: Entry, tau: Any) -> Any:
        return value_at(entry.expression, lymphoma(reference.counts, tau))

    return Precision(title, lambda tau: lymphoma(derivative, tau), grid(tau=[10, 25]), value=value)


score = Entry(
    id="hazard_change.score",
    claim="The score U for a fall in the hazard at τ, with D events from τ on where x are expected",
    domain={x: POSITIVE, D: COUNTS},
    expression=x - D,
    source=f"{PAPER}, (3) and section 5",
    steps=("Differentiate the censored log likelihood in ξ at ξ = 0.",),
    forms=(Form("score"),),
    checks=(
        Symbolic(
            "the slope of the log likelihood",
            lambda f: f - at_null(LOG_LIKELIHOOD.diff(xi)),
            shows="derivation",
        ),
        differentiated("the slope of the lymphoma study's likelihood", reference.slope),
    ),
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
        Symbolic(
            "the Hessian of the log likelihood", lambda f: f - partial_information(), shows="derivation"
        ),
        differentiated("the curvature of the lymphoma study's profile likelihood", reference.curvature),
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
        Symbolic(
            "the Hessian, with D at its compensator",
            lambda f: f - partial_information().subs(D, x),
            shows="derivation",
        ),
        Precision(
            "the variance of the score, given d", reference.conditional_variance, grid(x=["2.5"], d=[3, 20])
        ),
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
    checks=(
        Symbolic(
            "the derivative of the standardized score", slope_of_the_printed_process, shows="derivation"
        ),
        Precision("a numerical derivative", reference.scaled_slope, grid(U=[-2, 9], r=[3], t=["0.2", "0.7"])),
    ),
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
        Symbolic("the integral against the density", lambda f: f - mean_by_integration(), shows="derivation"),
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
        Symbolic(
            "the integral against the exponential density",
            lambda f: f - covariance_by_integration(),
            shows="derivation",
        ),
        Simulation(
            "samples of five",
            partial(simulation.score_products, n=5, rate=2.0, tau=0.2, lags=[0.0, 0.3, 1.0]),
            grid(rate=[2.0], lag=[0.0, 0.3, 1.0]),
        ),
    ),
)

# The example -----------------------------------------------------------------------------------------------

LYMPHOMA_WINDOW = (10, 35)


example_published = Entry(
    id="hazard_change.example_published",
    claim="The supremum of (10) for the lymphoma data over 10 ≤ τ ≤ 35",
    domain={},
    expression=sp.Rational(635, 100),
    source=f"{PAPER}, section 5",
    standing="misprint",
    erratum="example",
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

ENTRIES = (score, observed_information, exposure_information, turning, mean, covariance, example_published)
