"""The checks of the code that users run, for the entries of `ornstein_uhlenbeck`."""

from collections.abc import Callable
from functools import partial
from typing import Any

from suprema import laws

from ...checks import LawExport
from ...expressions.algebra import grid
from ...references.diffusion import ornstein_uhlenbeck as reference

TOLERANCE = 1e-10


def exact_checks(sides: int, title: str, points: Any, deeper: Any = ()) -> LawExport:
    df = None if sides == 1 else 1
    return LawExport(
        f"OrnsteinUhlenbeckMax, {'one side' if sides == 1 else 'two sides'}, {title}",
        lambda c, t: (laws.OrnsteinUhlenbeckMax(2 * t, sides=sides), c),
        points,
        deeper=deeper,
        tolerance=TOLERANCE,
        reference=lambda c, t: reference.upper_tail(c, t, df),
        lower=lambda c, t: reference.lower_tail(c, t, df),
    )


def pairs(*values: tuple[float, float]) -> list[dict[str, float]]:
    return [{"c": float(level), "t": float(time)} for level, time in values]


def first_mode_tail(df: int | None) -> Callable[[Any, Any], Any]:
    return lambda c, t: 1 - reference.lower_tail_by_first_mode(c, t, df)


CHECKS = {
    "ornstein_uhlenbeck.one_sided": (
        exact_checks(
            1,
            "levels above 0, rate × duration from 1e-3 to 1e4",
            pairs((0.05, 1e-3), (3, 0.8), (12, 30), (2.9, 1e4), (46, 1)),
            grid(
                c=[1e-9, 0.5, 2.0, 4.0, 6.0, 8.9, 9.5, 12.0, 37.0, 1e4], t=[1e-3, 0.05, 1.0, 39.0, 41.0, 1e4]
            ),
        ),
        exact_checks(
            1,
            "levels up to 0, rate × duration from 1e-3 to 50",
            pairs((-0.1, 1e-3), (-2, 3), (0, 50)),
            grid(c=[0.0, -0.5, -3.0, -11.0], t=[1e-3, 0.05, 1.0, 8.0]),
        ),
    ),
    "ornstein_uhlenbeck.two_sided": (
        exact_checks(
            2,
            "rate × duration from 1e-3 to 1e4",
            pairs(
                (0.006, 1e-3),
                (1, 1e-3),
                (0.7, 2),
                (3, 0.8),
                (3.3, 1e4),
                (12, 1e4),
                (14.4, 1),
                (33, 1),
                (1e4, 1),
            ),
            grid(
                c=[0.1, 0.5, 2.0, 4.0, 6.0, 12.0, 31.9, 32.1, 44.0, 46.0],
                t=[1e-3, 0.05, 1.0, 39.0, 41.0, 1e4],
            ),
        ),
        exact_checks(
            2,
            "rate × duration from 1e-12 to 1e-4 and from 1e8 to 1e15",
            pairs((2e-7, 1e-12), (7.2, 1e8), (8.2, 1e15)),
            pairs((0.1, 1e-8), (3, 1e-6), (8, 1e-4), (14.3, 1e15)),
        ),
    ),
    "ornstein_uhlenbeck.mandl": (
        *(
            LawExport(
                f"OrnsteinUhlenbeckMax, method mandl, {'one side' if sides == 1 else 'two sides'}",
                lambda c, t, sides=sides: (laws.OrnsteinUhlenbeckMax(2 * t, sides=sides, method="mandl"), c),
                pairs((0.5, 1e-3), (3, 0.8)),
                deeper=grid(c=[0.1, 2.0, 6.0, 12.0, 13.0, 20.0], t=[1e-3, 1.0, 100.0]),
                tolerance=1e-8,
                reference=first_mode_tail(df),
                lower=partial(reference.lower_tail_by_first_mode, df=df),
            )
            for sides, df in ((1, None), (2, 1))
        ),
    ),
}
