"""Slud and Wei's test on data: the estimated covariance, the p-values, and their prostate cancer example."""

from functools import cache
from typing import Any

import mpmath as mp
import numpy as np
import sympy as sp

import suprema
from suprema import datasets, sequential

from ...checks import Entry, Precision, Published, Simulation, Symbolic
from ...expressions.algebra import COUNTS, NATURALS, NONNEGATIVE, POSITIVE, REALS, grid
from ...expressions.functions import Phi
from ...references.sequential.correlated import (
    Subject,
    first_exit,
    gehan_covariance,
    gehan_statistic,
    next_bound,
)

PAPER = "Slud and Wei (1982)"

MONTHS = {3: (36, 72, 108, 144), 5: (60, 120, 180, 240)}  # by the years between looks
ALPHAS = {1: (0.0075, 0.0125, 0.015, 0.015), 2: (0.005, 0.01, 0.015, 0.02)}  # by the half of Table 4
PRINTED_Z = {3: ".9931 2.299 2.780 2.312", 5: "1.740 2.611 2.068 1.946"}
PRINTED_COVARIANCES = {
    3: ".0959 .0391 .0420 .0420 .0862 .1045 .1046 .2019 .2104 .2763",
    5: ".0700 .0777 .0777 .0777 .2262 .2350 .2350 .3047 .3082 .3146",
}
PRINTED_BOUNDS = {
    (3, 1): "2.674 2.478 2.307 2.162",
    (3, 2): "2.807 2.560 2.325 2.095",
    (5, 1): "2.674 2.453 2.240 2.041",
    (5, 2): "2.807 2.540 2.272 2.002",
}
PRINTED_PVALUES = {
    (3, 1): ".321 .020 .008 .008",
    (3, 2): ".321 .021 .003 .009",
    (5, 1): ".082 .008 .027 .024",
    (5, 2): ".082 .008 .029 .026",
}
CORRECTED_BOUNDS = {(3, 1): "2.184", (3, 2): "2.113", (5, 1): "2.035", (5, 2): "2.005"}
WRONG_PVALUE = {"years": 3, "half": 1, "look": 3}


@cache
def subjects() -> list[Subject]:
    trial = datasets.vacurg()
    columns = (trial.entry, trial.time, trial.event == 1, trial.group == "estrogen")
    return list(zip(*(column.tolist() for column in columns), strict=True))


@cache
def analysis(years: int, half: int = 1) -> Any:
    trial = datasets.vacurg()
    columns = (trial.entry, trial.time, trial.event, trial.group)
    return suprema.repeated_rank_test(
        *columns, looks=MONTHS[years], alpha_per_look=ALPHAS[half], method="asymptotic"
    )


def cells(table: Any, looks: Any, spacing: int | None = None) -> list[tuple[dict[str, int], str]]:
    return [
        ({"years": years, "half": half, "look": look}, row.split()[look - 1])
        for (years, half), row in table.items()
        for look in looks
        if spacing in (None, years)
    ]


def covariance_cells(years: int) -> list[dict[str, int]]:
    return [{"years": years, "s": s, "t": t} for s in MONTHS[years] for t in MONTHS[years] if s <= t]


def summed_over_deaths(entry: Entry, s: int, t: int, **_: int) -> Any:
    def sizes(look: int) -> list[int]:
        return [
            sum(start <= look and first == arm for start, _, _, first in subjects()) for arm in (True, False)
        ]

    def term(death: float) -> Any:
        at_risk = [first for start, time, _, first in subjects() if min(time, s - start) >= death]
        return summand(sum(at_risk), len(at_risk), *sizes(s), *sizes(t))

    summand = entry.lambdify("mpmath")
    return mp.fsum(term(time) for start, time, event, _ in subjects() if event and time <= t - start)


def z_at(entry: Entry, month: int) -> Any:
    return gehan_statistic(subjects(), month) / mp.sqrt(summed_over_deaths(entry, month, month))


Z_CELLS = [
    ({"month": month}, text)
    for years, row in PRINTED_Z.items()
    for month, text in zip(MONTHS[years], row.split(), strict=True)
]

rho_i, r_i = sp.symbols("rho_i r_i", integer=True, nonnegative=True)
N_As, N_Bs, N_At, N_Bt = SIZES = sp.symbols("N_As N_Bs N_At N_Bt", integer=True, positive=True)

estimator = Entry(
    id="repeated_rank_data.estimator",
    claim=(
        "the estimated covariance of W(s) and W(t) is the sum of this over the deaths seen by t, where r_i "
        "were at risk at that death's time from entry as seen at s, and ρ_i of them in arm A"
    ),
    domain={rho_i: COUNTS, r_i: COUNTS} | dict.fromkeys(SIZES, NATURALS),
    expression=rho_i * (r_i - rho_i) / sp.sqrt((N_As + N_Bs) * (N_At + N_Bt) * N_As * N_At * N_Bs * N_Bt),
    source=f"{PAPER}, the corollary to Theorem 2 and its remark",
    steps=(
        "For each death, the triple sum counts the pairs from the two arms who had both outlasted it at s.",
    ),
    checks=(
        Precision(
            "the corollary's triple sum",
            lambda s, t: gehan_covariance(subjects(), s, t),
            [{"s": 36, "t": 72}, {"s": 60, "t": 240}],
            value=summed_over_deaths,
        ),
        Published(
            "the covariances of Table 3",
            [
                cell
                for years, row in PRINTED_COVARIANCES.items()
                for cell in zip(covariance_cells(years), row.split(), strict=True)
            ],
            value=summed_over_deaths,
        ),
        Published("the statistics of Table 3", [cell for cell in Z_CELLS if cell[1] != "2.780"], value=z_at),
        Published(
            "the statistic 2.780 of Table 3 is 2.7794986, rounded twice",
            [({"month": 108}, "2.780")],
            value=z_at,
            refutes=True,
            erratum="rounding",
        ),
    ),
)

W = sp.Symbol("W", real=True)
sigma = sp.Symbol("sigma", positive=True)
FIRST_PVALUES = [({"month": 36}, ".321"), ({"month": 60}, ".082")]


def first_pvalue(entry: Entry, month: int) -> Any:
    return entry.at(W=gehan_statistic(subjects(), month), sigma=gehan_covariance(subjects(), month, month))


def from_the_density(tails: sp.Expr) -> list[sp.Expr]:
    """The tails are 1 at W = 0, and fall by the density of N(0, σ) at each of ±W."""
    size = sp.Symbol("size", positive=True)
    density = sp.exp(-(size**2) / (2 * sigma)) / sp.sqrt(2 * sp.pi * sigma)
    return [tails.subs(W, 0) - 1, *(tails.subs(W, end).diff(size) + 2 * density for end in (size, -size))]


def markov_error(_: Entry, years: int, half: int) -> Any:
    exact = analysis(years, half)
    approximate = sequential.correlated_bounds(exact.covariance, ALPHAS[half], method="markov")
    return abs(approximate.bounds - exact.bounds).max()


def printed_matrix(years: int) -> Any:
    matrix = np.zeros((4, 4))
    matrix[np.triu_indices(4)] = [float(text) for text in PRINTED_COVARIANCES[years].split()]
    return np.maximum(matrix, matrix.T)


@cache
def bounds_before(years: int, half: int, look: int) -> tuple[float, ...]:
    """For Table 3's matrix as printed, by a tensor rule that shares nothing with the runtime."""
    if look == 1:
        return ()
    earlier = bounds_before(years, half, look - 1)
    return (*earlier, next_bound(printed_matrix(years), earlier, ALPHAS[half][look - 2]))


def spent_by_the_printed_bound(_: Entry, years: int, half: int, look: int) -> float:
    matrix, bounds = analysis(years, half).covariance, [*map(float, PRINTED_BOUNDS[years, half].split())]
    chances = [
        sequential.correlated_crossing_probability(matrix[:k, :k], bounds[:k]).total if k else 0
        for k in (look - 1, look)
    ]
    return chances[1] - chances[0]


def table_4(title: str, looks: tuple[int, ...], spacing: int | None, accuracy: float) -> list[Published]:
    """To the accuracy that the paper states for its integrals, and what rounding to three decimals adds.

    What a bound spends falls by at most 0.06 for each unit that the bound rises.
    """
    alphas = {(years, half): " ".join(map(str, ALPHAS[half])) for years, half in PRINTED_BOUNDS}
    stated = f"to the {accuracy:g} that the paper states"
    return [
        Published(
            f"what the bounds of Table 4 spend {title}, {stated}",
            cells(alphas, looks, spacing),
            value=spent_by_the_printed_bound,
            within=accuracy + 0.06 * 0.0005,
        ),
        Published(
            f"the p-values of Table 4 {title}, {stated}",
            [cell for cell in cells(PRINTED_PVALUES, looks, spacing) if cell[0] != WRONG_PVALUE],
            value=lambda _, years, half, look: analysis(years, half).pvalues[look - 1],
            within=accuracy + 0.0005,
        ),
    ]


pvalue = Entry(
    id="repeated_rank_data.pvalue",
    claim="the p-value at the first look, for a statistic W of estimated variance σ; later looks use (4.1)",
    domain={W: REALS, sigma: POSITIVE},
    expression=2 * Phi(-abs(W) / sp.sqrt(sigma)),
    source=f"corrects {PAPER}, section 4",
    steps=("At a later look, the same tail is taken jointly with not having stopped before.",),
    checks=(
        Symbolic("integrating the normal density", from_the_density, shows="derivation"),
        Published("the first p-values of Table 4", FIRST_PVALUES, value=first_pvalue),
        *table_4("at the first three looks", (1, 2, 3), None, 0.0001),
        *table_4("at the last look, three years on", (4,), 3, 0.0025),
        *table_4("at the last look, five years on", (4,), 5, 0.001),
        Published(
            "the p-value .008 at nine years, in the top half of Table 4, should be .003",
            [(WRONG_PVALUE, ".008")],
            value=lambda _, **__: first_exit(printed_matrix(3), bounds_before(3, 1, 3), 2.780),
            refutes=True,
            erratum="example",
        ),
        Published(
            "the Markov approximation moves no bound by the 0.035 that the paper allows",
            [(point, "0") for point in grid(years=MONTHS, half=ALPHAS)],
            value=markov_error,
            within=0.035,
        ),
    ),
)

pvalue_published = Entry(
    id="repeated_rank_data.pvalue_published",
    claim="the p-value at the first look, as printed",
    domain={W: NONNEGATIVE, sigma: POSITIVE},
    expression=2 * Phi(-W / sigma**-sp.S.Half),
    source=f"{PAPER}, section 4",
    standing="misprint",
    correction="The power of σ̂ should be +½, not −½: see repeated_rank_data.pvalue. Table 4 uses +½.",
    checks=(
        Symbolic(
            "it is the right formula with the variance inverted",
            lambda printed: printed - pvalue.expression.subs(abs(W), W).subs(sigma, 1 / sigma),
        ),
        Published(
            "the first p-values of Table 4",
            FIRST_PVALUES,
            value=first_pvalue,
            refutes=True,
            erratum="formula",
        ),
    ),
)


def spent_at_the_last_look(entry: Entry) -> float:
    return first_exit(printed_matrix(3), bounds_before(3, 1, 4), float(entry.expression))


def spends_at_the_last_look(rng: np.random.Generator, size: int) -> Any:
    matrix = printed_matrix(3)
    looks = abs(rng.multivariate_normal(np.zeros(4), matrix, size)) / np.sqrt(matrix.diagonal())
    return (looks[:, :3] < bounds_before(3, 1, 4)).all(axis=1) & (looks[:, 3] >= 2.162)


last_bound_published = Entry(
    id="repeated_rank_data.last_bound_published",
    claim="the bound that spends 0.015 at the last of four looks three years apart, as printed",
    domain={},
    expression=sp.Rational("2.162"),
    source=f"{PAPER}, Table 4",
    standing="misprint",
    erratum="rounding",
    correction=(
        "It spends 0.0162. The last bounds 2.162, 2.095, 2.041 and 2.002 should be 2.184, 2.113, 2.035 "
        "and 2.005; the errors are within what the paper allows for its four-fold integrals. "
        "No decision changes."
    ),
    checks=(
        Published(
            "a tensor rule on Table 3's matrix: what it spends",
            [({}, ".015")],
            value=spent_at_the_last_look,
            refutes=True,
            erratum="rounding",
        ),
        Published(
            "it spends 0.015 to the 0.0025 that the paper states",
            [({}, ".015")],
            value=spent_at_the_last_look,
            within=0.0025,
        ),
        Simulation(
            "normal vectors with Table 3's matrix spend what the tensor rule says",
            spends_at_the_last_look,
            [{}],
            value=spent_at_the_last_look,
            paths=2_000_000,
            shard=100_000,
        ),
        Published(
            "the tensor rule gives the corrected bounds",
            cells(CORRECTED_BOUNDS, (1,)),
            value=lambda _, years, half, look: bounds_before(years, half, 5)[-1],
            thorough=True,
        ),
    ),
)

ENTRIES = (estimator, pvalue, pvalue_published, last_bound_published)
