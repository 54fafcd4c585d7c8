"""Boundaries from a spending function, and those of a classical shape."""

import math

import numpy as np
from numpy.typing import ArrayLike

from ..numerics.arrays import Floats, check_sides, floats, number
from .design import Design, design_from, design_with, planned_for
from .inputs import FARTHEST_Z, checked_fractions, checked_information, checked_power, equal_looks
from .protocol import Futility, Protocol, Spender, spending_times
from .solve import constant_for, lower_boundary
from .spending import Spending

SHAPES = ("pocock", "obrien-fleming", "haybittle-peto")
HAYBITTLE_PETO_BOUND = 3.0
# The recursion keeps its relative accuracy down to here, whatever the boundaries.
LEAST_ALPHA = 1e-30


def spending_bounds(
    information: ArrayLike,
    alpha: float = 0.05,
    *,
    spending: Spending = "obrien-fleming",
    parameter: float | None = None,
    sides: int = 2,
    final: bool = False,
    power: float | None = None,
    futility: Spending | None = None,
    futility_parameter: float | None = None,
    binding: bool = False,
) -> Design:
    """The bounds that spend alpha as the information accrues, by the method of Lan and DeMets.

    A bound depends only on the looks up to its own, so a running trial gives the looks it has had.
    The first look at or past the plan spends all that is left; any later one gets an infinite bound.
    For alpha up to 0.9, bounds are right to 1e-11, also where a look spends too little for a float.

    With `futility` a lower bound spends 1 − power in the same way, at the drift for which the two bounds meet
    at the last look. That takes the whole plan, so a running trial calls the plan's `with_looks`.

    Args:
        information: at each of up to 10,000 looks (1,000 with `futility`), as an increasing fraction of the
            planned total, from 1e-6. One integer above 1 means so many equally spaced looks.
        alpha: the level over both sides, from 1e-30. With two sides, each spends its function at alpha/2.
        spending: "obrien-fleming", "pocock", "power", "hwang-shih-decani", or a callable. `f(t)` gives
            the alpha spent over both sides by fraction t; `f(t, alpha)` gives it for one side, and is passed
            that side's alpha.
        parameter: the exponent of "power", in (0, 40]; or γ of "hwang-shih-decani", in [−40, 40].
        sides: 1 or 2.
        final: the last look ends the trial, and spends what is left even if it falls short of the plan.
        power: the chance of rejecting that the trial is planned for. It settles `drift` and `inflation`.
        futility: with one side, the function that spends 1 − power: a name or a callable, as for `spending`.
        futility_parameter: its parameter, if it has one.
        binding: the level counts on the trial stopping for futility, which lowers the efficacy bounds.

    Returns:
        A `Design`, with `bounds` on the z scale and the cumulative `alpha_spent`.

    >>> spending_bounds([0.3, 0.7, 1]).bounds.round(4)
    array([3.9286, 2.4387, 2.    ])
    >>> plan = spending_bounds(3, 0.025, sides=1, power=0.9, futility="power", futility_parameter=2)
    >>> plan.lower.round(4), round(plan.inflation, 4)
    (array([-0.3554,  0.9742,  1.993 ]), 1.0648)
    """
    given = floats("information", information)
    whole = given.ndim == 0 and given > 1 and given == np.floor(given)
    fractions = equal_looks("the number of looks", given) if whole else checked_fractions(given)
    alpha, sides = checked_alpha(alpha), check_sides(sides)
    power = None if power is None else checked_power(power, alpha)
    protocol = Protocol(
        spending_times(fractions, final),
        alpha,
        sides,
        Spender(spending, parameter),
        _futility(futility, futility_parameter, binding, power, sides),
    )
    if power is None:
        return design_from(protocol, fractions)
    protocol.require_complete()
    return planned_for(design_from(protocol, fractions), power)


def _futility(
    function: Spending | None, parameter: float | None, binding: bool, power: float | None, sides: int
) -> Futility | None:
    if not isinstance(binding, bool | np.bool_):
        raise ValueError(f"binding must be True or False, not {binding!r:.40}")
    if function is None:
        if binding or parameter is not None:
            raise ValueError("binding and futility_parameter describe a futility bound, which needs futility")
        return None
    if power is None:
        raise ValueError("a futility bound spends 1 − power, so it needs power")
    if sides == 2:
        raise ValueError("a futility bound is for a one-sided test: give sides=1, and the alpha of that side")
    return Futility(Spender(function, parameter), 1 - power, bool(binding))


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
    information = checked_information(looks) if floats("looks", looks).ndim else equal_looks("looks", looks)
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


def with_last_bound(information: Floats, upper: Floats, lower: Floats, alpha: float, sides: int) -> Design:
    """The design whose last bound spends what the earlier ones leave of alpha."""

    def boundaries(last: float) -> tuple[Floats, Floats]:
        high = np.append(upper[:-1], last)
        return high, -high if sides == 2 else lower

    early = design_with(information, *boundaries(math.inf), sides).alpha
    if early >= alpha:
        raise ValueError(f"the looks before the last already spend {early:.6g}, but alpha is {alpha:g}")
    return design_with(information, *boundaries(constant_for(information, boundaries, alpha, sides)), sides)
