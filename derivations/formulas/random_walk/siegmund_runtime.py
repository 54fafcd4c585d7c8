"""The checks of the code that users run, for the entries of `siegmund`."""

from functools import partial

from ...checks import LawExport
from ...expressions.algebra import grid
from .exact import law_at


def printed_tails(method: str, **end: list[float]) -> LawExport:
    title = f"RandomWalkMax, method {method}, {'given the end' if 'xi' in end else 'free end'}"
    points = (
        *grid(b=[0.5, 3.0, 40.0], eta=[0.25], m=[10], **end),
        *grid(b=[2e6], eta=[0.0], m=[10**12], **end),
    )
    return LawExport(title, partial(law_at, method=method), points)


CHECKS = {
    "random_walk.large_deviation": (printed_tails("large_deviation", xi=[-1.0]),),
    "random_walk.corrected": (printed_tails("corrected", xi=[-1.0]),),
    "random_walk.diffusion": (printed_tails("diffusion", xi=[-1.0]),),
    "random_walk.corrected_free": (printed_tails("corrected", mu=[0.0]),),
}
