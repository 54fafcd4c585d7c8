"""The checks of the code that users run, for the entries of `binomial`."""

from typing import Any

import suprema

from ...checks import Export
from ...expressions.algebra import grid
from ...references.one_sample import binomial as reference
from .binomial import two_deviations


def across(sizes: list[int], sign: int) -> list[dict[str, Any]]:
    """Counts from the mean to 30 standard deviations from it, on one side."""
    return [
        {"n": size, "p": chance, "c": count, "s": count}
        for size in sizes
        for chance in (0.5, 0.3, 0.001, 0.999)
        for far in (0, 2, 30)
        if 0 < (count := round(size * chance + sign * far * (size * chance * (1 - chance)) ** 0.5)) < size
    ]


def underflowing(sign: int) -> list[dict[str, Any]]:
    """Short tails, on one side, whose extreme term is subnormal or zero in doubles."""
    cases = [
        (1075, 38, 0.5),
        (1074, 47, 0.5),
        (1074, 48, 0.5),
        (64, 21, 2.0**-24),
        (10**9, 30, 1 - 3 * 2.0**-22),
    ]
    return [
        {"n": size, "s": size - rare if sign > 0 else rare, "p": chance if sign > 0 else 1 - chance}
        for size, rare, chance in cases
    ]


def tail_exports(alternative: str, extremes: list[dict[str, Any]]) -> tuple[Export, ...]:
    """The p-value over its domain. Rounding p alone moves it by |z|·√n units, hence the wider tolerances."""
    sign, tail = (1, reference.at_least) if alternative == "greater" else (-1, reference.at_most)

    def check(region: str, points: list[dict[str, Any]], deeper: Any, tolerance: float | None) -> Export:
        return Export(
            f"binomial_test, {alternative}, {region}",
            lambda n, p, s, **_: suprema.binomial_test(s, n, p, alternative=alternative).pvalue,
            points,
            deeper=deeper,
            reference=lambda n, p, s, **_: tail(s, n, p),
            tolerance=tolerance,
        )

    return (
        check("n to 1000, p from 1e-20", across([7, 1000], sign) + extremes, (), None),
        check("a few terms, the last of which underflows", underflowing(sign), (), None),
        check("n to 1e6", across([10**6], sign)[3:9], across([30_000, 10**6], sign), 1e-11),
        check("n to 1e12", across([10**12], sign)[4:6], across([10**9, 10**12], sign), 1e-8),
    )


def normal_export(alternative: str, sign: int) -> Export:
    def runtime(n: int, p: float, s: int, **_: Any) -> float:
        return suprema.binomial_test(s, n, p, alternative=alternative, method="normal").pvalue

    return Export(f"binomial_test, {alternative}, normal method", runtime, two_deviations(0.5, sign))


CHECKS = {
    "binomial.upper_tail": tail_exports(
        "greater", list(grid(n=[14, 1000], s=[1, 3, 14], p=[1e-20, 1 - 1e-15]))
    ),
    "binomial.lower_tail": tail_exports("less", list(grid(n=[14, 1000], s=[0, 3, 13], p=[1e-20, 1 - 1e-15]))),
    "binomial.upper_tail_normal": (normal_export("greater", 1),),
    "binomial.lower_tail_normal": (normal_export("less", -1),),
}
