"""The crossing-hazards test in finite samples: its statistic, its critical values and its level."""

from functools import cache
from typing import Any

import numpy as np
import sympy as sp

import suprema
from suprema import datasets

from ...checks import Entry, ErrorProfile, Form, LevelSimulation, Order, Published, Simulation, Symbolic
from ...expressions.algebra import NATURALS, POSITIVE, REALS, grid
from ...expressions.functions import Phi, nu, phi
from ...references.survival.ranks import savage_sums
from ...simulation.null_trials import NullTrial, rejections
from ...simulation.survival import largest_contrast, randomly_censored, singly_censored, weibull
from ..random_walk.overshoot import rho
from . import savage
from .crossing_hazards import by_images, one_sided, two_sided
from .power_tables import TABLE_2, TABLE_3, PowerTable

PAPER = "Stablein and Koutrouvelis (1985)"

S_k, S_r = sp.symbols("S_k S_r", real=True)
V, z = sp.symbols("V z", positive=True)
A1, A2, A3 = sp.symbols("A1:4", positive=True)
N = sp.Symbol("N", integer=True, positive=True)

TABLE_1: list[dict[str, Any]] = [
    {"alpha": 0.10, "A1": "2.7681", "A2": ".18064", "A3": ".03549"},
    {"alpha": 0.05, "A1": "3.0366", "A2": ".21890", "A3": ".04597"},
    {"alpha": 0.01, "A1": "3.5699", "A2": ".37411", "A3": ".08217"},
]

# The statistic -------------------------------------------------------------------------------------------


@cache
def gastric_sums() -> list[Any]:
    """The paper's S*ₖ. Its printed signs are those of the combined arm as the first group."""
    trial = datasets.gastric()
    return savage_sums((trial.group[np.argsort(trial.time)] != "chemotherapy").tolist(), 82)


def gastric_statistic(entry: Entry) -> Any:
    contrast, sums = entry.lambdify("mpmath"), gastric_sums()
    variance = savage.variance.lambdify("mpmath")(45, 45)
    return max(abs(contrast(value, sums[-1], variance)) for value in sums)


def gastric_result(test: str, figure: str) -> Any:
    trial = datasets.gastric()
    return getattr(getattr(suprema, test)(trial.time, trial.event, trial.group), figure)


statistic = Entry(
    id="crossing_hazards_test.statistic",
    claim="the contrast whose largest value over k is A, and whose largest absolute value is B",
    domain={S_k: REALS, S_r: REALS, V: POSITIVE},
    expression=(2 * S_k - S_r) / sp.sqrt(V),
    source=f"{PAPER}, (1)",
    standing="definition",
    steps=(
        "Reverse the sign of the log-rank terms after the k-th event. V is the variance savage.variance.",
    ),
    checks=(
        Symbolic(
            "the terms up to the k-th, less those after it", lambda f: f * sp.sqrt(V) - S_k + (S_r - S_k)
        ),
        Published("the gastric trial's B, from the Savage scores", [({}, "3.78")], value=gastric_statistic),
        Published(
            "its partial sums",
            [({"k": 35}, "-9.80"), ({"k": 82}, "-2.10")],
            value=lambda _, k: gastric_sums()[k],
        ),
        Published(
            "its k, its day, and its log-rank test",
            [
                ({"test": "crossing_hazards_test", "figure": "events_by_location"}, "35"),
                ({"test": "crossing_hazards_test", "figure": "location"}, "315"),
                ({"test": "logrank_test", "figure": "chi_squared"}, ".23"),
                ({"test": "logrank_test", "figure": "pvalue"}, ".64"),
            ],
            value=lambda _, test, figure: gastric_result(test, figure),
        ),
    ),
)

# Table 1 -------------------------------------------------------------------------------------------------


def smoothed_values(entry: Entry, size: int) -> dict[float, float]:
    return {row["alpha"]: float(entry.at(12, N=size, **row)) for row in TABLE_1}


smoothed = Entry(
    id="crossing_hazards_test.smoothed",
    claim="the paper's curve through simulated critical values of B/√p, for N subjects in equal groups",
    domain={N: NATURALS, A1: POSITIVE, A2: POSITIVE, A3: POSITIVE},
    expression=A1 - A2 * sp.exp(-A3 * sp.sqrt(N)),
    source=f"{PAPER}, Table 1",
    standing="definition",
    steps=(
        "The gap to the limit A₁ starts at A₂ and closes at the rate A₃ in √N.",
        "A₁ comes from the misprinted series, so for very large N these values are 0.01 to 0.02 too high.",
    ),
    forms=(Form("smoothed"),),
    checks=(
        PowerTable("Table 2, power without censoring", TABLE_2, smoothed_values, thorough=True),
        PowerTable("Table 3, power under single censoring", TABLE_3, smoothed_values, thorough=True),
    ),
)

# The boundary shift --------------------------------------------------------------------------------------

SHIFTED = z - sp.log(nu(2 * z / sp.sqrt(N))) / z


def from_the_local_walk(tail: sp.Expr) -> sp.Expr:
    """Near a maximum z the contrast is a random walk, and ν takes twice its drift over its spread."""
    s, step = sp.symbols("s step", positive=True)
    t = s + step
    correlation = sp.expand(4 * s - 2 * s - 2 * t + 1)  # of 2W(s) − W(1) and 2W(t) − W(1)
    drift, variance = z * (1 - correlation), (1 - correlation**2).diff(step).subs(step, 0) * step
    caught = nu(sp.simplify(2 * drift / sp.sqrt(variance)).subs(step, 1 / N))
    return tail - one_sided.expression.subs(z, z - sp.log(caught) / z)


def gaussian_walk_tail(z: float, N: int) -> float:
    """The tail of A for N Gaussian steps: the bridge's exact maximum, integrated over the end."""
    nodes, weights = np.polynomial.legendre.leggauss(32)  # 13 digits up to N = 128
    ends = z * nodes[16:]  # reversing the path shows that the integrand is even
    crosses = suprema.laws.RandomWalkMax(N, end=ends * N**0.5).sf((z + ends) / 2 * N**0.5)
    within = 2 * z * np.sum(weights[16:] * crosses * np.exp(-(ends**2) / 2)) / np.sqrt(2 * np.pi)
    return float(within + 2 * Phi.value(-z))


def savage_exceeds(rng: np.random.Generator, size: int) -> Any:
    excess, _ = singly_censored(rng, size, (weibull(1), weibull(1)), 100, 1.0).increments()
    sums = np.cumsum(excess, axis=1) / np.sqrt(float(savage.variance.at(12, m=100, n=100)))
    return np.maximum(2 * sums.max(axis=1) - sums[:, -1], -sums[:, -1]) >= 2.7


boundary_shift = Entry(
    id="crossing_hazards_test.boundary_shift",
    claim="P(A ≥ z) when the process takes N equal steps",
    domain={z: POSITIVE, N: NATURALS},
    expression=2 * (Phi(-SHIFTED) + SHIFTED * phi(SHIFTED)),
    source="in the manner of Siegmund (1985), (2.13) and (2.17)",
    standing="approximation",
    steps=(
        "The contrast 2W(t) − W(1) is stationary, with correlation 1 − 2|s − t|.",
        "So near a maximum z a step of 1/N has drift −2z/N and variance 4/N.",
        "Such a walk catches the share ν(2z/√N) of the crossings; raising the level by δ leaves exp(−zδ).",
        "Equating the two gives the shift, which tends to 2ρ/√N.",
        "For unequal steps, average ν over the variance.",
    ),
    comparisons=(
        ErrorProfile("z = 2.7, Gaussian steps", "N", grid(z=[2.7], N=[2, 4, 8, 16, 32]), gaussian_walk_tail),
    ),
    checks=(
        Symbolic("the drift and variance of a step near the maximum", from_the_local_walk),
        Order(
            "against the Gaussian walk",
            gaussian_walk_tail,
            grid(z=[2.7], N=[16, 32, 64]),
            along="N",
            exponent=-1,
            more=1,
            relative=True,
        ),
        LevelSimulation(
            "Savage scores of 200 subjects, which are not Gaussian, to a tenth",
            savage_exceeds,
            [{"z": 2.7, "N": 200}],
            paths=40_000,
            shard=2000,
            bias=0.1,
        ),
    ),
)

# Random censoring ----------------------------------------------------------------------------------------

LEVELS = grid(z=[2.0, 3.023])


def censored_exceeds(rng: np.random.Generator, size: int) -> Any:
    excess, variance = randomly_censored(rng, size, (200, 400), (1.0, 0.2)).increments()
    total = variance.sum(axis=1)
    shift = 2 * float(rho) * (variance * np.sqrt(variance)).sum(axis=1) / total**1.5
    statistic = largest_contrast(np.cumsum(excess, axis=1)) / np.sqrt(total)
    return (statistic + shift)[:, None] >= [point["z"] for point in LEVELS]


#: With the method that the test takes for each by default.
NULL_TRIALS = {
    "20 + 20, no censoring": (NullTrial((20, 20)), "permutation"),
    "20 + 20, stopped at 12 events": (NullTrial((20, 20), stop=0.3), "permutation"),
    "20 + 20, about 8 distinct times": (NullTrial((20, 20), grain=0.5), "permutation"),
    "20 + 20, censored 50% and 0%": (NullTrial((20, 20), (1, 0)), "permutation"),
    "13 + 27, censored 40% and 20%, with ties": (
        NullTrial((13, 27), (2 / 3, 0.25), grain=0.1),
        "permutation",
    ),
    "200 + 200, no censoring": (NullTrial((200, 200)), "corrected"),
    "450 + 450, censored 50% and 17%": (NullTrial((450, 450), (1, 0.2)), "corrected"),
}


random_censoring = Entry(
    id="crossing_hazards_test.random_censoring",
    claim="P(B ≥ z) in the limit, for the log-rank process on its own scale, under any censoring",
    domain={z: POSITIVE},
    expression=two_sided.expression,
    source=f"left open in {PAPER}, section 6",
    steps=(
        "With equal hazards and independent censoring the log-rank process is a martingale of small jumps.",
        "So it tends to Brownian motion in the time of its variance, however each group is censored.",
        "A change of time leaves the supremum alone, so the law is crossing_hazards.two_sided with p = 1.",
    ),
    checks=(
        Symbolic("in the time of its variance, the strip's images", by_images, shows="lemma"),
        Simulation(
            "200 + 400 subjects, censored 50% and 17%, to the 5% that the boundary shift may leave",
            censored_exceeds,
            LEVELS,
            paths=20_000,
            shard=500,
            bias=0.05,
        ),
        *(
            LevelSimulation(
                f"the default method has a level of 4–6%: {name}",
                rejections(*design),
                [{"z": 3.023027}],
                paths=6000,
                shard=2000,
                bias=0.2,
                thorough=True,
            )
            for name, design in NULL_TRIALS.items()
        ),
    ),
)

ENTRIES = (statistic, smoothed, boundary_shift, random_censoring)
