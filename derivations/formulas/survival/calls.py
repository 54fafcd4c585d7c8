"""What users call on censored times, with every computed field, against a subject-by-subject route.

A p-value from random draws is held against independent draws, to four standard errors of their difference.
"""

from functools import cache, partial
from typing import Any

import numpy as np

import suprema
from suprema import datasets

from ...checks import Call, result_call
from ...checks.runtime.results import numbers
from ...expressions.algebra import grid
from ...references.survival import procedures as reference
from ...simulation.constant_hazard import Design
from ...simulation.survival import Trials, largest_z
from ..named_method import call_by

ALTERNATIVES = ["two-sided", "less", "greater"]
# Ties among events, events tied with censorings, and a censored last time.
TIME = (1, 2, 2, 2, 3, 5, 5, 8, 9, 9, 11, 14)
EVENT = (0, 1, 1, 0, 1, 0, 1, 1, 1, 0, 1, 0)
GROUP = tuple("baaabbbbbaba")
UNFINISHED = (0, 1, 1, 1, 1, 0, 1, 1, 1, 1, 0, 0)  # each group has a median, and its curve stays above 0
RANDOM, SINGLE = (TIME, EVENT, GROUP), (TIME, (1,) * 9 + (0,) * 3, GROUP)
DRAWS = 20_000
by_the_limit, by_the_recursion = (partial(call_by, {"method": name}) for name in ("asymptotic", "recursion"))


def drawn(reaching: Any) -> dict[str, float]:
    return {"pvalue": float(np.mean(reaching))}


def curve_call(method: str, **arguments: list[float]) -> Call:
    def of(curve: Any, confidence: float, transform: str, **point: float) -> Any:
        return getattr(curve(TIME, EVENT, confidence=confidence, transform=transform), method)(**point)

    return Call(
        f"KaplanMeier.{method}",
        lambda **point: of(suprema.kaplan_meier, **point),
        partial(of, reference.CensoredCurve),
        grid(confidence=[0.8], transform=["log-log", "linear"], **arguments),
    )


def of_the_group(label: str) -> Any:
    return suprema.kaplan_meier(TIME, UNFINISHED, group=GROUP, confidence=0.6).curves[label]


@cache
def alone(label: str) -> dict[str, Any]:
    own = np.array([TIME, UNFINISHED])[:, np.array(GROUP) == label].tolist()
    return {**reference.kaplan_meier(*own, confidence=0.6), "confidence": 0.6}


CURVE = (
    result_call(
        "kaplan_meier",
        reference.kaplan_meier,
        (TIME, EVENT),
        [{}, *grid(confidence=[0.6, 0.99], transform=["log", "linear"])],
    ),
    curve_call("__call__", time=[0.5, 2, 8.5, 20]),
    curve_call("interval", time=[0.5, 2, 8.5]),
    curve_call("quantile", q=[0.1, 0.6, 0.99]),
    curve_call("quantile_interval", q=[0.25, 0.6]),
    Call(
        "kaplan_meier, midpoint",
        lambda q: suprema.kaplan_meier(*SINGLE[:2], midpoint=True).quantile(q),
        reference.CensoredCurve(*SINGLE[:2]).midpoint,
        grid(q=[1 / 12, 0.4, 5 / 12, 0.75]),
    ),
    Call(
        "kaplan_meier, group",
        lambda label: numbers([getattr(of_the_group(label), field) for field in alone(label)]),
        lambda label: numbers(alone(label)),
        grid(label=["a", "b"]),
    ),
)

LOGRANK = by_the_limit(
    "logrank_test", reference.logrank_test, RANDOM, grid(weights=reference.POWERS, alternative=ALTERNATIVES)
)


def reshuffled(time: Any, event: Any, group: Any, resamples: int) -> dict[str, float]:
    """For subjects in order of time, with no ties and no censoring."""
    groups = np.random.default_rng(0).permuted(np.tile(group, (DRAWS, 1)), axis=1)
    statistics = Trials(np.vstack([group, groups]), True).statistics()["B"]
    return drawn(statistics[1:] >= statistics[0] - reference.TIE)


def crossing_hazards_calls(table: Any) -> tuple[Call, ...]:
    """`table` has the rows α, A₁, A₂ and A₃ of Stablein and Koutrouvelis's Table 1."""
    name, route = "crossing_hazards_test", reference.crossing_hazards_test
    points = grid(alternative=["two-sided", "greater"], method=["exact", "corrected"])
    gastric = [column.tolist() for column in datasets.gastric().values()]
    return (
        result_call(name, route, SINGLE, points, "single censoring"),
        result_call(name, route, RANDOM, points, "random censoring"),
        result_call(
            name, route, gastric, grid(alternative=["less"], method=["asymptotic"]), "the gastric trial"
        ),
        result_call(
            name,
            partial(route, table=table),
            (range(14), [1] * 13 + [0], tuple("aaaabbbbbbbaaa")),
            grid(alternative=["two-sided"], method=["table"]),
            "method table",
        ),
        result_call(
            name,
            reshuffled,
            (range(24), None, [letter == "a" for letter in "aaababbabbbabbababbaaaba"]),
            [{"resamples": 9999}],
            case="random permutations, to four standard errors",
            tolerance=0.085,
        ),
    )


VACURG = tuple(datasets.vacurg().values())
LOOKS = {"looks": (36, 72, 108), "alpha_per_look": (0.0075, 0.0125, 0.015)}

REPEATED_RANK = by_the_limit(
    "repeated_rank_test",
    reference.repeated_rank_test,
    VACURG,
    [
        LOOKS | {"weights": "gehan", "alternative": "two-sided"},
        LOOKS | {"weights": "tarone-ware", "alternative": "greater"},
        *grid(
            looks=[(48, 84)],
            weights=["logrank"],
            alternative=["two-sided", "less"],
            spending=["pocock"],
            planned_events=[60],
        ),
    ],
)

MARKER = (7, 1, 3, 3, 2, 6, 4, 9, 5, 8, 8, 10)


def reordered(predictor: Any, outcome: Any, method: str) -> dict[str, float]:
    """For subjects in order of the predictor, with no ties."""
    outcomes = np.random.default_rng(0).permuted(np.tile(outcome, (DRAWS, 1)), axis=1)
    statistics = largest_z(np.vstack([outcome, outcomes]), np.arange(1, len(outcome)), 0)
    return drawn(statistics[1:] >= statistics[0] - reference.TIE)


CUTPOINT = (
    by_the_recursion(
        "cutpoint_test", reference.cutpoint_test, (MARKER, EVENT), grid(trim=[0, 0.25]), "binary"
    ),
    by_the_recursion(
        "cutpoint_test", reference.cutpoint_test, (MARKER, TIME), [{"event": EVENT}], "censored"
    ),
    result_call(
        "cutpoint_test",
        reordered,
        (range(12), (0, 0, 1, 0, 0, 0, 1, 1, 0, 1, 1, 0)),
        [{"method": "permutation"}],
        "permutations, to four standard errors",
        tolerance=0.051,
    ),
)

LYMPHOMA = tuple(column.tolist() for column in datasets.lymphoma().values())


def resampled(time: Any, event: Any, alternative: str, resamples: int) -> dict[str, float]:
    """With no censoring and the default window, the statistic has the same law in every sample."""
    design = Design(len(time), alternative=alternative)
    (observed,) = design.studies(np.array([time]), np.array([event])).statistics()
    return drawn(design.draw(np.random.default_rng(0), DRAWS).statistics() >= observed)


HAZARD_CHANGE = (
    result_call(
        "hazard_change_test",
        reference.hazard_change_test,
        LYMPHOMA,
        [
            {"method": "asymptotic"} | point
            for point in (
                {"information": "exposure", "alternative": "two-sided"},
                {"information": "exposure", "alternative": "greater", "rate": 0.02},
                {"information": "model", "alternative": "less", "window": (10, 35)},
                {"information": "observed", "alternative": "two-sided", "window": (5, 25), "rate": 0.03},
            )
        ],
    ),
    result_call(
        "hazard_change_test",
        resampled,
        ((0.1, 0.2, 0.25, 0.4, 0.5, 1.1, 1.6, 1.7, 3.9, 4.0), (1,) * 10),
        grid(alternative=["two-sided", "less"], resamples=[9999]),
        "simulated, to four standard errors",
        tolerance=0.089,
    ),
)


CHECKS = {
    "crossing_hazards_test.statistic": (LOGRANK,),
    "cutpoint.chi_squared": CUTPOINT,
    "hazard_change.limit": HAZARD_CHANGE,
    "kaplan_meier.factor": CURVE,
    "repeated_rank_data.estimator": (REPEATED_RANK,),
}
