"""The checks of the code that users run, for the entries of `standardized_bridge`."""

from typing import Any

import sympy as sp

from suprema import laws

from ...checks import Export, LawExport
from ...expressions.algebra import grid
from ...references.diffusion import ornstein_uhlenbeck as reference
from .ornstein_uhlenbeck_runtime import TOLERANCE
from .standardized_bridge import half_duration


def bridge_checks(title: str, points: Any, deeper: Any, sides: int = 2) -> LawExport:
    def precise(tail: Any) -> Any:
        return lambda b, d, t0, t1: tail(b, half_duration(t0, t1), d if sides == 2 else None)

    return LawExport(
        f"StandardizedBridgeMax, {title}",
        lambda b, d, t0, t1: (laws.StandardizedBridgeMax(t0, t1, sides=sides, df=d), b),
        points,
        deeper=deeper,
        tolerance=TOLERANCE,
        reference=precise(reference.upper_tail),
        lower=precise(reference.lower_tail),
    )


def cases(*rows: tuple[float, int, float, float]) -> list[dict[str, Any]]:
    return [{"b": float(level), "d": df, "t0": start, "t1": end} for level, df, start, end in rows]


CHECKS = {
    "standardized_bridge.norm": (
        bridge_checks(
            "df from 1 to 100, trimming from 1e-6",
            cases(
                (3, 1, 0.15, 0.85),
                (1.1, 3, 1e-6, 1 - 1e-6),
                (13, 7, 1e-6, 1 - 1e-6),
                (5, 50, 0.15, 0.85),
                (17, 50, 0.05, 0.95),
                (8.5, 100, 0.01, 0.99),
                (40, 100, 0.3, 0.4),
            ),
            grid(
                b=[1.0, 3.0, 6.0, 9.0, 16.0, 25.0, 33.0, 50.0],
                d=[2, 11, 50],
                t0=[1e-6, 0.15],
                t1=[0.5, 1 - 1e-6],
            ),
        ),
        bridge_checks(
            "short intervals, down to t0 = t1",
            cases((2, 4, 0.3, 0.3), (0.1, 50, 0.3, 0.3), (1.7, 50, 0.5, 0.5005)),
            grid(b=[0.5, 4.0, 12.0], d=[1, 20], t0=[0.5], t1=[0.5, 0.5 + 1e-6, 0.5005]),
        ),
        bridge_checks(
            "one side",
            cases((-11, 1, 0.3, 0.3), (5, 1, 1e-6, 1 - 1e-6)),
            grid(b=[-2.0, 0.5, 3.0, 12.0], d=[1], t0=[1e-6, 0.15], t1=[0.5, 1 - 1e-6]),
            sides=1,
        ),
    ),
    "standardized_bridge.siegmund_norm": (
        Export(
            "StandardizedBridgeMax, method siegmund",
            lambda b, T, d: laws.StandardizedBridgeMax(0.5, 0.75, df=d).sf(b, method="siegmund"),
            grid(b=[0.01, 1.0, 3.0, 9.0, 36.0], T=[sp.log(3)], d=[1, 4, 50]),
        ),
    ),
}
