"""The checks of the code that users run, for the entries of `two_sided`."""

from functools import partial
from typing import Any

import sympy as sp

from suprema import laws

from ...checks import Export, LawExport
from ...expressions.algebra import grid
from ...expressions.precise import value_at
from ...references.kolmogorov import exact as reference
from .one_sided import x
from .one_sided_runtime import at_x, at_z, law
from .two_sided import WIDTH, exact_tail, jacobi, rational_tail

TOLERANCE = 1e-10

two_sided_tails = partial(
    LawExport,
    evaluator=law(2),
    reference=reference.two_sided_sf,
    lower=reference.two_sided_cdf,
    tolerance=TOLERANCE,
)


def approximate_tails(method: str, width: sp.Expr) -> tuple[Export, Export]:
    def lower(n: int, c: Any) -> Any:
        return jacobi(n, value_at(width, {"x": n * c}) / n)

    title, cdf = (
        f"Kolmogorov, two sides, method {method}",
        lambda n, c: laws.Kolmogorov(n).cdf(c, method=method),
    )
    return (
        LawExport(
            f"{title}, c√n from 0.3", law(2, method), at_z(SIZES, [0.3, 0.82, 0.83, 2, 18, 100]), lower=lower
        ),
        Export(f"{title}, cdf, c√n below 0.3", cdf, at_z(SIZES, [0.01, 0.043, 0.1]), reference=lower),
    )


SIZES = [1, 1000, 10**9]


CHECKS = {
    "kolmogorov_two_sided.generating_function": (
        two_sided_tails(
            "Kolmogorov, two sides, n up to 141, against exact rationals",
            points=[
                *grid(n=[1], c=[0.5 + 2**-40, 0.74, 0.76]),
                *at_x([3, 20], [0.5 + 1e-12, 0.99, 1.01, 1.49, 1.51, 2.9, 9.27, 9.28]),
                *grid(n=[141], c=[1 / 16, 7 / 64]),
            ],
            deeper=grid(n=[2, 5, 17, 18, 33, 46, 60, 141], c=[i / 64 for i in range(1, 40, 2)]),
            reference=rational_tail,
            lower=None,
        ),
        two_sided_tails(
            "Kolmogorov, two sides, n up to 1e4",
            points=[
                *at_x([46], [13.99, 14.01, 14.1]),
                *at_x([400], [13.99, 14.01, 41.4, 41.5]),
                *at_z([10**4], [0.05, 0.3, 1.36]),
            ],
            deeper=[
                *at_x([1000, 10**4], [1.2, 4.5, 13.99, 14.01]),
                *at_z([100, 1000, 10**4], [0.5, 0.83, 1.36, 2.07, 2.08, 2.4]),
                *at_z([100, 1000], [4.9, 9]),
            ],
        ),
        two_sided_tails(
            "Kolmogorov, two sides, n from 1e5 to 1e6",
            points=at_z([10**5], [0.07, 0.2]),
            deeper=[*at_z([10**5], [0.04, 0.83, 1.36, 2.07, 2.08]), *at_z([10**6], [0.05, 0.5])],
        ),
        two_sided_tails(
            "Kolmogorov, two sides, n from 1e7 to 1e12, against the modes or the doubled tail in mpmath",
            points=at_z([10**9], [0.05, 1.36, 2.07]),
            deeper=at_z([10**7, 10**12], [0.043, 0.3, 0.83, 1.36, 2.07, 2.08, 3, 18]),
            reference=partial(exact_tail, upper=True),
            lower=partial(exact_tail, upper=False),
        ),
    ),
    "kolmogorov_two_sided.limit": approximate_tails("limit", x),
    "kolmogorov_two_sided.corrected": approximate_tails("corrected", WIDTH),
}
