"""The checks of the code that users run, for the entries of `anderson_darling`."""

from suprema import laws

from ...checks import Call, Export
from ...expressions.algebra import grid
from .anderson_darling import TRIM, band_edge, formula_tail


def runtime_tail(n: int, trim: float, b: float) -> float:
    from suprema.inference.one_sample.anderson_darling import exact_tail  # It needs this topic's kernels.

    return exact_tail(b, n, trim)


CHECKS = {
    "anderson_darling.band_edge": (
        Export(
            "anderson_darling_sup_test, exact p-value, n up to 200",
            runtime_tail,
            grid(n=[1, 25], trim=[0.001, 0.1], b=[1.3, 2.9]) + grid(n=[25], trim=[0.1], b=[7.1, 14.9]),
            deeper=grid(n=[200], trim=[1e-6, 0.1, 0.45], b=[0.7, 3.1, 12.0]),
            tolerance=1e-9,
            reference=lambda **point: formula_tail(band_edge, **point),
        ),
        Call(
            "the exact tail, extrapolated in 1/√n, is that of the standardized bridge",
            lambda n, b: 2 * runtime_tail(4 * n, TRIM, b) - runtime_tail(n, TRIM, b),
            lambda n, b: laws.StandardizedBridgeMax(TRIM, 1 - TRIM).sf(b),
            grid(n=[400], b=[2.0]),
            tolerance=2 / 400,  # Richardson's step leaves an irregular term in 1/n.
        ),
    ),
}
