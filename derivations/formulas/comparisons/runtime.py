"""`Dunnett` and `CorrelatedMax` against plain quadrature over one factor or two."""

import math
from functools import cache
from typing import Any

import numpy as np

from suprema import laws

from ...checks import Call, law_calls
from ...expressions.algebra import grid
from ...references import comparisons as reference
from ...simulation.many_to_one import largest_t

TOLERANCE = 1e-10


def two_factors(size: int) -> Any:
    return np.array([[0.6, 0.3], [0.5, -0.4], [-0.2, 0.7], [0.7, 0.0]])[np.arange(size) % 4]


#: By the matrix: one factor, which is integrated; and two, which go to the homotopy and to sampling.
LOADINGS = {
    tuple(map(tuple, reference.correlation_of(loadings).tolist())): loadings
    for loadings in (np.array([[0.3], [0.8], [-0.6], [0.8]]), two_factors(4), two_factors(12))
}
*EXACT, SAMPLED = LOADINGS


def dunnett(x: float, treatments: int, df: float, sides: int, ratio: float) -> tuple[float, float]:
    step = 0.6 / math.sqrt(2 + treatments * ratio)  # the lower tail's peak narrows with every treatment
    return reference.tails(x, [[(1 + 1 / ratio) ** -0.5]] * treatments, df, sides, step)


@cache
def correlated(x: float, correlation: Any, df: float, sides: int) -> float:
    return reference.tails(x, LOADINGS[correlation], df, sides)[0]


def far_tails(x: float, **law: Any) -> list[float]:
    return [laws.Dunnett(**law).sf(x), laws.Dunnett(**law).cdf(x)]


def covers(error: float, miss: float) -> bool:
    """Whether an estimate of an error is above the error, and gives three decimals."""
    return abs(miss) <= error < 1e-3


def covers_tail(x: float, df: float) -> bool:
    law = laws.CorrelatedMax(SAMPLED, df)
    return covers(law.sf_error(x), law.sf(x) - correlated(x, SAMPLED, df, 2))


def covers_level(x: float, df: float) -> bool:
    law, p = laws.CorrelatedMax(SAMPLED, df), correlated(x, SAMPLED, df, 2)
    return covers(law.isf_error(p), law.isf(p) - x)


DUNNETT = (
    *law_calls(
        "Dunnett",
        lambda x, **law: dunnett(x, **law)[0],
        grid(x=[0.4, 2.5], treatments=[3], df=[20], sides=[1, 2], ratio=[0.5]),
        tolerance=TOLERANCE,
    ),
    Call(
        "Dunnett.sf, and cdf, in the far tails",
        far_tails,
        dunnett,
        grid(x=[1.0, 12.0], treatments=[1000], df=[40], sides=[1, 2], ratio=[1]),
        deeper=grid(
            x=[0.5, 3.0, 7.0], treatments=[2, 30, 1000], df=[6, 1e4, math.inf], sides=[1, 2], ratio=[0.5, 9]
        ),
        tolerance=TOLERANCE,
    ),
    Call(
        "Dunnett.sf, against simulated groups of 4, 4, 4 and 8 values, to four standard errors",
        lambda x: laws.Dunnett(3, 16, ratio=0.5).sf(x),
        lambda x: np.mean(largest_t(np.random.default_rng(0), 100_000, 3, 4, 8) >= x),
        grid(x=[2.0]),
        tolerance=0.03,
    ),
)
CORRELATED = (
    *law_calls(
        "CorrelatedMax",
        correlated,
        grid(x=[0.9, 2.6], correlation=EXACT, df=[math.inf], sides=[1, 2])
        + grid(x=[2.6], correlation=EXACT, df=[12], sides=[2]),
    ),
    Call(
        "CorrelatedMax.sf, by sampling",
        lambda x: laws.CorrelatedMax(SAMPLED).sf(x),
        lambda x: correlated(x, SAMPLED, math.inf, 2),
        grid(x=[2.8, 3.9]),
        deeper=grid(x=[1.0, 7.0]),
        tolerance=2e-3,
    ),
    Call("CorrelatedMax.sf_error", covers_tail, lambda **_: True, grid(x=[2.8, 3.9], df=[math.inf])),
    Call("CorrelatedMax.isf_error", covers_level, lambda **_: True, grid(x=[2.8, 3.9], df=[math.inf])),
)


CHECKS = {
    "correlated_max.student": DUNNETT,
    "correlated_max.pair": CORRELATED,
}
