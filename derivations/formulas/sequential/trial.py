"""A sequential trial's exact power, size and inference after stopping, and its power with a lower boundary.

The formulas are for two looks, after n and n + 1 observations with mean θ. The density recursion repeats
their one integral at every further look, and the checks follow it there.
"""

import itertools
import math
from collections.abc import Callable
from functools import cache
from typing import Any

import mpmath as mp
import numpy as np
import sympy as sp

from suprema import sequential

from ...checks import Entry, ErrorProfile, Order, Precision, Published, Simulation, Symbolic
from ...expressions.algebra import NATURALS, NONNEGATIVE, POSITIVE, REALS, UNIT, grid
from ...expressions.functions import Phi, phi, unfold
from ...expressions.precise import value_at
from ...references.random_walk.recursion import exits
from ...references.sequential.printed import POCOCK_POWERS, POCOCK_SIZES, TABLE_3, TABLE_4
from ...references.sequential.recursion import ends_above, second_look_decides
from ...references.sequential.repeated_significance import crosses_and_ends
from ...simulation.sequential import bounds_exceed_the_drift, run_trials
from .conditional import PAPER, b, c, m, n
from .repeated_significance import ONE_LOOK, exact_power, level, mu, power

a, x, z, theta = sp.symbols("a x z theta", real=True)
early, lost, p = sp.symbols("early lost p", positive=True)

# The chance, and the density, of Z at the first look; and the chance that Z then goes from x to above z.
FIRST_ABOVE = Phi(theta * sp.sqrt(n) - b)
FIRST_DENSITY = phi(x - theta * sp.sqrt(n))
THEN_ABOVE = Phi(theta + x * sp.sqrt(n) - z * sp.sqrt(n + 1))


def mirrored(expression: sp.Expr) -> sp.Expr:
    """The same for the lower boundary."""
    return expression.subs({theta: -theta, x: -x}, simultaneous=True)


MODIFIED: list[dict[str, Any]] = [TABLE_4 | {"mu": drift} for drift in (0.0, 0.75, 1.25)] + [
    TABLE_3 | {"mu": 0.415}
]


def modified(b: float, c: float, m: int, m0: int, mu: float) -> tuple[sequential.Design, float]:
    return sequential.repeated_significance_bounds(m, m0=m0, b=b, c=c), mu


def modified_trials(outcome: Callable[[Any, Any, Any], Any]) -> Callable[[np.random.Generator, int], Any]:
    """A sampler of `outcome(design, look, z)`, with looks counted from 0, for each test of Tables 3 and 4."""

    def sampler(rng: np.random.Generator, size: int) -> Any:
        tests = (modified(**point) for point in MODIFIED)
        return np.column_stack([outcome(test, *run_trials(rng, size, test, drift)) for test, drift in tests])

    return sampler


two_looks = Entry(
    id="sequential_trial.power",
    claim="P(|Z| ≥ b after n or after n + 1 observations with mean θ): one step of the density recursion",
    domain={b: POSITIVE, n: NATURALS, theta: REALS},
    expression=FIRST_ABOVE
    + mirrored(FIRST_ABOVE)
    + sp.Integral(FIRST_DENSITY * (THEN_ABOVE + mirrored(THEN_ABOVE)).subs(z, b), (x, -b, b)),
    source=f"{PAPER}, (1.2)",
    steps=("Either the first look rejects, or Z is at some x inside and the next observation takes it out.",),
    checks=(
        Precision(
            "conditioning on the second look instead",
            second_look_decides,
            grid(b=["1.5"], n=[3], theta=["0.3"]),
        ),
        Published(
            "Pocock's exact level and power in Table 1, by the recursion",
            POCOCK_POWERS,
            value=lambda entry, **point: exact_power(**point),
        ),
        Simulation(
            "trials of Tables 3 and 4, against the recursion",
            modified_trials(lambda design, look, z: np.abs(z) >= design.bounds[look]),
            MODIFIED,
            value=lambda entry, **point: exact_power(**point),
            paths=40_000,
        ),
    ),
)


def exact_size(entry: Entry, **point: Any) -> float:
    design, drift = modified(**point)
    return design.crossing(drift).expected_information


@cache
def chance_of_going_on() -> sp.Expr:
    centred = sp.integrate(unfold(phi(x)), x)
    return centred.subs(x, b - theta * sp.sqrt(n)) - centred.subs(x, -b - theta * sp.sqrt(n))


expected_size = Entry(
    id="sequential_trial.expected_size",
    claim="The mean number of observations of a trial that stops after n if |Z| ≥ b, and else after n + 1",
    domain=two_looks.domain,
    expression=n + 1 - FIRST_ABOVE - mirrored(FIRST_ABOVE),
    source=f"{PAPER}, (1.3)",
    steps=("Each observation is taken if no earlier look has stopped the trial.",),
    checks=(
        Symbolic("n, and the chance of going on", lambda f: f - n - chance_of_going_on(), shows="derivation"),
        Precision(
            "quadrature of the density between the bounds",
            lambda b, n, theta: n + mp.quad(lambda z: mp.npdf(z, theta * mp.sqrt(n)), [-b, b]),
            grid(b=["1.5"], n=[3], theta=["0.3"]),
        ),
        Published("Pocock's exact sizes in Table 1, by the recursion", POCOCK_SIZES, value=exact_size),
        Simulation(
            "trials of Tables 3 and 4, against the recursion",
            modified_trials(lambda design, look, z: design.information[look]),
            MODIFIED,
            value=exact_size,
            paths=20_000,
        ),
    ),
)

# After stopping ------------------------------------------------------------------------------------------


TAIL_OF = {"low": 0.025, "estimate": 0.5, "high": 0.975}

stagewise = Entry(
    id="sequential_trial.stagewise",
    claim="The chance of ranking above Z = z at the second look, if the first goes on for a < Z < b",
    domain={a: REALS, b: POSITIVE, n: NATURALS, z: REALS, theta: REALS},
    expression=FIRST_ABOVE + sp.Integral(FIRST_DENSITY * THEN_ABOVE, (x, a, b)),
    source=f"{PAPER}, section 1.1",
    steps=(
        "An earlier stop at the upper boundary ranks higher, and so does a larger Z at the same look.",
        "At θ = 0 this is the p-value. It rises with θ, and where it equals p, θ is a confidence bound.",
    ),
    checks=(
        Precision(
            "conditioning on the second look instead",
            ends_above,
            grid(a=["-0.5"], b=["1.5"], n=[3], z=["0.8"], theta=["0.3"]),
        ),
    ),
)


def covers(
    title: str, design: Callable[[], sequential.Design], drift: float, thorough: bool = True
) -> Simulation:
    return Simulation(
        title,
        lambda rng, size: bounds_exceed_the_drift(rng, size, design(), drift),
        grid(p=TAIL_OF.values()),
        paths=100_000,
        shard=250_000,
        thorough=thorough,
    )


def with_futility(b: float, c: float, m: int, delta: float) -> sequential.Design:
    return sequential.repeated_significance_bounds(m, b=b, c=c, sides=1, delta=delta)


SPLICED: dict[str, Any] = {"b": 2.71, "c": 2.02, "m": 5, "delta": 1.759}

coverage = Entry(
    id="sequential_trial.coverage",
    claim="The chance that the drift is below the θ at which the observed outcome's stagewise tail is p",
    domain={p: UNIT},
    expression=p,
    source=f"{PAPER}, section 1.1",
    steps=(
        "The ordering is total and has no atoms, so at the true drift the outcome's own tail is uniform.",
        "The tail rises with θ. So p = ½ gives a median-unbiased estimate, .025 and .975 a 95% interval.",
    ),
    checks=(
        covers("trials with a lower boundary", lambda: with_futility(2.2, 2.0, 3, 1.8), 0.9, thorough=False),
        covers("trials of section 1.1's example, most of them futile", lambda: with_futility(**SPLICED), 0.0),
        covers("Pocock trials, most of which stop at once", lambda: sequential.classical_bounds(5), -6.0),
        covers("O'Brien–Fleming trials", lambda: sequential.spending_bounds([0.3, 0.7, 1]), 3.0),
    ),
)

# With a lower boundary -----------------------------------------------------------------------------------


def differs_only_on_double_crossings(approximation: sp.Expr) -> list[sp.Expr]:
    """On each kind of path, with the crossings at times 1 and 2 or never (3), (1.8) − (1.9) is as stated."""
    residuals = []
    for t1, t2, above in itertools.product((1, 2, 3), (1, 2, 3), (False, True)):
        if t1 != t2 or t1 == 3:
            exact = t1 < t2 or (t1 == t2 and above)
            events = {ONE_LOOK: above, early: t1 < 3 and not above, lost: t2 < 3 and above}
            stated = int(t1 < t2 < 3 and above) - int(t2 < t1 < 3 and not above)
            residuals.append(int(exact) - approximation.subs({k: int(v) for k, v in events.items()}) - stated)
    return residuals


def from_single_crossings(entry: Entry, b: float, c: float, m: int, delta: float, mu: float) -> Any:
    futile = delta * np.sqrt(np.arange(1, m)) - b
    parts = {
        "early": crosses_and_ends((-math.inf, b), (-math.inf, c), m, 1, mu),
        "lost": crosses_and_ends((futile, math.inf), (c, math.inf), m, 1, mu),
    }
    return value_at(entry.expression, {"c": c, "m": m, "mu": mu} | parts)


def as_the_paper_has_it(entry: Entry, b: float, c: float, m: int, delta: float, mu: float) -> Any:
    """Both corrections by (2.20), or by one side of (2.21). For the walk δn − Sₙ, T₂ is an upper crossing."""

    def correction(c: float, mu: float) -> Any:
        formula = power.expression if mu else level.expression / 2
        return value_at(formula, {"b": b, "c": c, "m": m, "m0": 1, "mu": mu})

    parts = {"early": correction(c, mu), "lost": correction(delta * math.sqrt(m) - c, delta - mu)}
    return value_at(entry.expression, {"c": c, "m": m, "mu": mu} | parts)


def exact_with_futility(b: float, c: float, m: int, delta: float, mu: float) -> float:
    looks = np.arange(1.0, m + 1)
    upper = np.append(np.full(m - 1, b), c) * np.sqrt(looks)
    return math.fsum(exits(looks, delta * looks - b * np.sqrt(looks), upper, mu).upper)


spliced_power = Entry(
    id="sequential_trial.spliced_power",
    claim=(
        "The power (1.8) of the one-sided test with the lower boundary (1.7), from "
        "early = P(T₁ < m, Sₘ < c√m) and lost = P(T₂ < m, Sₘ ≥ c√m)"
    ),
    domain={c: POSITIVE, m: NATURALS, mu: NONNEGATIVE, early: UNIT, lost: UNIT},
    expression=ONE_LOOK + early - lost,
    source=f"{PAPER}, (1.9)",
    standing="approximation",
    steps=(
        "Start from the fixed-sample test, and correct for each boundary as if the other were not there.",
        "That miscounts only paths that cross both boundaries, whose chance falls exponentially in b².",
    ),
    comparisons=(
        ErrorProfile(
            "the example of section 1.1",
            "mu",
            [SPLICED | {"mu": k / 10} for k in range(21)],
            exact_with_futility,
            from_single_crossings,
        ),
    ),
    checks=(
        Symbolic(
            "path by path, it is (1.8) but for double crossings",
            differs_only_on_double_crossings,
            shows="lemma",
        ),
        Order(
            "relative error against the exact power, as the example's b, c, δ and μ grow together",
            exact_with_futility,
            [
                {"m": 5, "b": 2.71 * k, "c": 2.02 * k, "delta": 1.759 * k, "mu": 0.9 * k}
                for k in (0.7, 1, 1.3, 1.6)
            ],
            value=from_single_crossings,
            along="b",
            exponent=-4,
            more=10,
            rate="o",
            relative=True,
        ),
        Published(
            "the example of section 1.1",
            [(SPLICED | {"mu": mu}, text) for mu, text in ((0.0, ".025"), (1.759, ".97"), (0.994, ".58"))],
            value=as_the_paper_has_it,
        ),
    ),
)

ENTRIES = (two_looks, expected_size, stagewise, coverage, spliced_power)
