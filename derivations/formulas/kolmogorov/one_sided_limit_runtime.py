"""The checks of the code that users run, for the entries of `one_sided_limit`."""

from typing import Any

from suprema import laws

from ...checks import Export, LawExport
from .one_sided import c
from .one_sided_limit import ENTRY
from .one_sided_runtime import at_z, law


def inverts(method: str) -> Export:
    def critical_value(n: int, c: float) -> Any:
        return laws.Kolmogorov(n, sides=1, method=method).isf(float(ENTRY[method].at(n=n, c=c)))

    points = at_z([1000, 10**9], [0.1, 1.2, 18])
    return Export(f"Kolmogorov, one side, method {method}, isf", critical_value, points, of=lambda _: c)


APPROXIMATE = at_z([1, 1000, 10**9], [1e-12, 0.05, 0.82, 0.83, 2, 18, 100])


CHECKS = {
    "kolmogorov.limit": (
        LawExport("Kolmogorov, one side, method limit", law(1, "limit"), APPROXIMATE),
        inverts("limit"),
    ),
    "kolmogorov.corrected": (
        LawExport("Kolmogorov, one side, method corrected", law(1, "corrected"), APPROXIMATE),
        inverts("corrected"),
    ),
}
