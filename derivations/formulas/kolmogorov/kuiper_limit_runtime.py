"""The checks of the code that users run, for the entries of `kuiper_limit`."""

from typing import Any

from suprema import laws

from ...checks import LawExport, law_calls
from ...expressions.algebra import grid
from ...expressions.precise import value_at
from .kuiper import rational_tail
from .kuiper_limit import corrected, limit, precise_tail
from .one_sided_runtime import at_z


def tails(method: str) -> LawExport:
    def lower(n: int, c: Any) -> Any:
        return precise_tail(c, False, n=n, method=method)

    return LawExport(
        f"Kuiper, method {method}",
        lambda n, c: (laws.Kuiper(n, method=method), c),
        at_z([1000, 10**9], [0.4, 1.2, 1.3, 2, 18]),
        lower=lower,
    )


def any_method(x: float, n: int, method: str) -> Any:
    if method == "exact":
        return float(rational_tail(n, x))
    return value_at((limit if method == "limit" else corrected).expression, {"n": n, "c": x})


CHECKS = {
    "kuiper.limit": (tails("limit"),),
    "kuiper.corrected": (
        tails("corrected"),
        *law_calls("Kuiper", any_method, grid(x=[0.25, 0.4375], n=[15], method=list(laws.Kuiper.methods))),
    ),
}
