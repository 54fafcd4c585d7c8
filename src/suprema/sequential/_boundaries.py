"""Boundaries from a spending function, and those of a classical shape."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri

from ..numerics.arrays import Floats, check_sides, floats
from ._crossing import exits_of, log_rejecting
from ._design import Design, design_with, lower_boundary
from ._inputs import FARTHEST_Z, MOST_LOOKS, checked_information, count, number
from ._solve import bounds_spending, probit, rising_root
from ._spending import Spending, spend

SHAPES = ("pocock", "obrien-fleming", "haybittle-peto")
HAYBITTLE_PETO_BOUND = 3.0
# The recursion keeps its relative accuracy down to here, whatever the boundaries.
LEAST_ALPHA = 1e-30
# At this fraction an O'Brien–Fleming bound is already in the thousands.
_EARLIEST_LOOK = 1e-6


def spending_bounds(
    information: ArrayLike,
    alpha: float = 0.05,
    *,
    spending: Spending = "obrien-fleming",
    parameter: float | None = None,
    sides: int = 2,
    final: bool = False,
) -> Design:
    """The bounds that spend alpha as the information accrues, by the method of Lan and DeMets.

    A bound depends only on the looks up to its own, so a running trial gives the looks it has had.
    The first look at or past the plan spends all that is left; any later one gets an infinite bound.
    For alpha up to 0.9, bounds are right to 1e-11, also where a look spends too little for a float.

    Args:
        information: at each of up to 10,000 looks, as an increasing fraction of the planned total, from 1e-6.
        alpha: the level over both sides, from 1e-30. With two sides, each spends its function at alpha/2.
        spending: "obrien-fleming", "pocock", "power", "hwang-shih-decani", or a callable. `f(t)` gives
            the alpha spent over both sides by fraction t; `f(t, alpha)` gives it for one side, and is passed
            that side's alpha.
        parameter: the exponent of "power", in (0, 40]; or γ of "hwang-shih-decani", in [−40, 40].
        sides: 1 or 2.
        final: the last look ends the trial, and spends what is left even if it falls short of the plan.

    Returns:
        A `Design`, with `bounds` on the z scale and the cumulative `alpha_spent`.

    >>> spending_bounds([0.3, 0.7, 1]).bounds.round(4)
    array([3.9286, 2.4387, 2.    ])
    """
    fractions, alpha, sides = checked_information(information), checked_alpha(alpha), check_sides(sides)
    if fractions[0] < _EARLIEST_LOOK or (fractions.size > 1 and fractions[0] >= 1):
        raise ValueError(
            f"information must be fractions of the planned total, the first in [{_EARLIEST_LOOK:g}, 1), "
            f"not {fractions[0]:g}"
        )
    spent = spend(spending, parameter, fractions, alpha, sides, final)
    bounds = bounds_spending(fractions, spent.log_each, sides)
    with np.errstate(under="ignore"):
        each = np.exp(spent.log_each)
    return Design(fractions, bounds, lower_boundary(bounds, sides), sides, each, spent.cumulative)


def classical_bounds(
    looks: int | ArrayLike,
    alpha: float = 0.05,
    *,
    shape: str = "pocock",
    sides: int = 2,
    interim: float | None = None,
) -> Design:
    """The bounds of a classical group sequential test, whose looks are all fixed in advance.

    Args:
        looks: the number of equally spaced looks, up to 10,000; or the information at each look.
        alpha: the level over both sides, from 1e-30.
        shape: "pocock", the same bound throughout; "obrien-fleming", falling as 1/√information; or
            "haybittle-peto", a fixed bound before the last look, which spends what is left.
        sides: 1 or 2.
        interim: Haybittle and Peto's fixed bound; by default 3.

    Returns:
        A `Design`, with `bounds` on the z scale and the cumulative `alpha_spent`.

    >>> classical_bounds(5).bounds.round(4)
    array([2.4132, 2.4132, 2.4132, 2.4132, 2.4132])
    """
    if floats("looks", looks).ndim:
        information = checked_information(looks)
    else:
        total = count("looks", looks, 1, MOST_LOOKS)
        information = np.arange(1, total + 1) / total
    alpha, sides = checked_alpha(alpha), check_sides(sides)
    if not isinstance(shape, str) or shape not in SHAPES:
        raise ValueError(f"shape must be one of {', '.join(SHAPES)}, not {shape!r:.40}")
    if shape == "haybittle-peto":
        early = HAYBITTLE_PETO_BOUND if interim is None else number("interim", interim, 0, FARTHEST_Z)
        bounds = np.full(information.size, early)
        return with_last_bound(information, bounds, lower_boundary(bounds, sides), alpha, sides)
    if interim is not None:
        raise ValueError(f"interim is for the shape haybittle-peto, not for {shape}")
    profile = np.ones(information.size) if shape == "pocock" else np.sqrt(information[-1] / information)

    def boundaries(constant: float) -> tuple[Floats, Floats]:
        return constant * profile, lower_boundary(constant * profile, sides)

    return design_with(information, *boundaries(constant_for(information, boundaries, alpha, sides)), sides)


def checked_alpha(alpha: float) -> float:
    return number("alpha", alpha, LEAST_ALPHA, 1, "[)")


def constant_for(
    information: Floats, boundaries: Callable[[float], tuple[Floats, Floats]], alpha: float, sides: int
) -> float:
    """The constant at which `boundaries(constant)`, whose level falls as it grows, have level alpha."""
    target = float(ndtri(alpha))

    def shortfall(constant: float) -> float:
        upper, lower = boundaries(constant)
        return target - probit(
            *log_rejecting(exits_of(information, upper, np.minimum(lower, upper), 0), sides)
        )

    return rising_root(shortfall, -float(ndtri(alpha / sides)), 1.0)


def with_last_bound(information: Floats, upper: Floats, lower: Floats, alpha: float, sides: int) -> Design:
    """The design whose last bound spends what the earlier ones leave of alpha."""

    def boundaries(last: float) -> tuple[Floats, Floats]:
        high = np.append(upper[:-1], last)
        return high, -high if sides == 2 else lower

    early = design_with(information, *boundaries(math.inf), sides).alpha
    if early >= alpha:
        raise ValueError(f"the looks before the last already spend {early:.6g}, but alpha is {alpha:g}")
    return design_with(information, *boundaries(constant_for(information, boundaries, alpha, sides)), sides)
