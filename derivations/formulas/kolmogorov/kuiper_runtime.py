"""The checks of the code that users run, for the entries of `kuiper`."""

from functools import partial

from suprema import laws

from ...checks import LawExport
from ...expressions.algebra import grid
from ...references.kolmogorov import kuiper as reference
from .kuiper import exact_tail, rational_tail
from .one_sided_runtime import at_x, at_z

tails = partial(
    LawExport,
    evaluator=lambda n, c: (laws.Kuiper(n), c),
    reference=reference.series_sf,
    lower=reference.series_cdf,
    tolerance=1e-10,
)


CHECKS = {
    "kuiper.generating_function": (
        tails(
            "Kuiper, n up to 60, against exact rationals",
            points=[
                *grid(n=[2], c=[0.5 + 2**-40, 0.74, 0.76]),
                *at_x([3, 20], [1 + 1e-12, 1.49, 1.51, 2, 2.9, 9.5, 9.7, 19.999]),
            ],
            deeper=grid(n=[4, 5, 17, 18, 19, 33, 60], c=[i / 64 for i in range(17, 64, 3)]),
            reference=rational_tail,
            lower=lambda n, c: 1 - rational_tail(n, c),
        ),
        tails(
            "Kuiper, n up to 1e4",
            points=[*at_x([172], [27.99, 28.01, 28.2]), *at_z([10**4], [0.1, 0.27, 0.29, 1])],
            deeper=[
                *at_x([1000, 10**4], [2.5, 4.5, 27.99, 28.01]),
                *at_z([100, 1000, 10**4], [0.5, 1.2, 1.75, 2.14, 2.15, 2.5]),
                *at_z([100, 1000], [4.9, 6.3, 6.4, 9]),
            ],
        ),
        tails(
            "Kuiper, n up to 1e6, against the modes or one reflection in mpmath",
            points=[*at_z([10**6], [0.3, 2.14]), *at_z([10**4], [12])],
            deeper=at_z([10**5, 10**6], [0.09, 1.2, 2.15, 3, 6, 18]),
            reference=partial(exact_tail, upper=True),
            lower=partial(exact_tail, upper=False),
            thorough=True,
        ),
    ),
}
