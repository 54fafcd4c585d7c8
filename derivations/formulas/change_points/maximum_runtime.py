"""The checks of the code that users run, for the entries of `maximum`."""

from functools import partial

from ...checks import Export, LawExport
from ...expressions.algebra import grid
from ...references.change_points.maximum import stepwise
from .maximum import law_at, tail, whole

CHECKS = {
    "change_point_max.exact": (
        LawExport(
            "ChangePointMax, m from 2 to 10⁴, both tails to 1e-30",
            law_at,
            (
                *whole([0.01, 11.5], 2, sides=[1, 2]),
                *whole([0.01, 2.65, 11.5], 10, sides=[2]),
                *whole([0.25, 3.0, 12.0], 130, sides=[2]),
                *whole([-2.0, 3.0], 129, sides=[1]),
                *grid(b=[1.0, 9.0], m=[150], m0=[20], m1=[90], sides=[2]),
            ),
            deeper=(
                *whole([0.45, 3.5, 12.0], 10**4, sides=[2]),
                *whole([-3.0, 3.5], 9999, sides=[1]),
                *grid(b=[3.0], m=[10**4], m0=[1500], m1=[9000], sides=[2]),
            ),
            reference=lambda **point: stepwise(**point).total,
            lower=lambda **point: stepwise(**point).staying,
            tolerance=1e-10,
        ),
    ),
    "change_point_max.siegmund": (
        Export(
            "ChangePointMax, method siegmund",
            partial(tail, "siegmund"),
            whole([3.0], 20),
            deeper=(*whole([0.5, 30.0], 10**6), *grid(b=[3.0], m=[10**12], m0=[10**11], m1=[10**11 + 10**9])),
        ),
    ),
}
