"""The integral over the whole line of a function that dies at both ends, wherever its mass lies.

A scan of the function's logarithm finds its peaks, however narrow. Panels widen geometrically away from each,
and a panel's Gauss–Legendre rule doubles its degree, or the panel splits, until the result stands still.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from itertools import pairwise
from typing import Any, NamedTuple

from flint import arb, ctx

from ...expressions.balls import Indeterminate, Unenclosable
from ...expressions.precise import Undecided
from .features import Function, accurately

_FARTHEST = 2**44
_MOST_PANELS = 4000


class Area(NamedTuple):
    value: Any
    #: Where each peak stands, and its width.
    peaks: list[tuple[Any, Any]]


def area(g: Function, kinks: Sequence[Function], bumps: Sequence[Function], reach: float) -> Area:
    """`reach` is how far out the scan goes at least, since the mass may lie far from 0."""
    height = _height(g)
    if all(height(arb(k) / 3 + 0.01) == _NOTHING for k in range(-120, 121)) and not (kinks or bumps):
        return Area(arb(0), [])
    grid, tails = _scan(height, reach)
    peaks = [*_peaks(height, grid)]
    for bump in map(_height, bumps):
        peaks += _peaks(bump, [(u, bump(u)) for u, _ in grid if abs(u) < 40])
    corners = [root for kink in kinks for root in _roots(kink, [u for u, _ in grid])]
    known = dict.fromkeys([u for u, _ in grid if _is_edge(u)] + [grid[0][0], grid[-1][0]] + corners)
    for u, width in peaks:
        while width < 1:
            known |= dict.fromkeys([(u - width).mid(), (u + width).mid()])
            width *= 4
    heights = sorted([*grid, *((u, height(u)) for u in [*known, *(u for u, _ in peaks)])], key=lambda x: x[0])
    size = max(min(p, q).exp() * (b - a) for (a, p), (b, q) in pairwise(heights)).mid()
    tolerance = (size * arb(2) ** (8 - ctx.prec)).mid()
    total = arb(0, tails)
    panels = []
    for a, b in pairwise(sorted(known)):
        bound = (max(h for u, h in heights if a <= u <= b).exp() * (b - a)).upper()
        if bound < tolerance / 1000:
            total += arb(0, 1000 * bound)
        else:
            panels.append((a, b))
    for _ in range(_MOST_PANELS):
        if not panels:
            return Area(total, peaks)
        a, b = panels.pop()
        piece = _panel(g, a, b, tolerance, arb(2) ** (16 - ctx.prec) * max(abs(a), abs(b), 1) > b - a)
        if piece is None:
            panels += [(a, middle := ((a + b) / 2).mid()), (middle, b)]
        elif piece.rad() > 1e-5 * size:
            raise Undecided("an integral diverges, or is too rough to compute")
        else:
            total += piece
    raise Undecided("an integral is too rough to compute")


def _is_edge(u: Any) -> bool:
    return u == 0 or (abs(u) >= 2 and math.frexp(abs(float(u)))[0] == 0.5)


def _height(g: Function) -> Function:
    """The logarithm of the absolute value; very low at a zero, and NaN where there is no value."""

    def height(u: Any) -> Any:
        try:
            size = abs(accurately(g, u, 10)).upper()
        except Unenclosable:
            return arb.nan()
        return size.log().mid() if size else _NOTHING

    return height


_NOTHING = -(arb(2) ** 2000)


def _scan(height: Function, reach: float) -> tuple[list[tuple[Any, Any]], Any]:
    """Heights on a grid that runs until both tails are negligible, and a bound on what lies beyond."""
    grid = [(u, height(u)) for u in (arb(k) / 4 + (arb(2) ** -7 if k % 8 else 0) for k in range(-16, 17))]
    grid = [(u, h) for u, h in grid if h.is_finite()]  # a removable or integrable point
    if len(grid) < 30:
        raise Indeterminate
    tails = arb(0)
    for sign in (-1, 1):
        u, last = 4.0, [h for _, h in grid[: 2 * sign : sign][:1]]
        while True:
            u += 2.0 ** (math.frexp(u)[1] - (4 if u < 64 else 3))
            here = height(arb(sign * u))
            if not here.is_finite() or u > _FARTHEST:
                if len(last) < 6 or not last[-1] < last[-5] - 0.8:
                    raise Undecided("an integral or a sum diverges, or converges too slowly")
                break
            grid.append((arb(sign * u), here))
            last.append(here)
            floor = max(h for _, h in grid) - 0.7 * ctx.prec - math.log(u) - 8
            if len(last) > 3 and here <= last[-2] and max(last[-3:]) < floor and u > reach:
                break
            if len(last) > 3 and here <= last[-2] <= last[-3] < floor - 10**4 and here > _NOTHING:
                break  # it falls doubly exponentially
        tails += 8 * u * last[-1].exp()
    return sorted(grid, key=lambda point: point[0]), tails.upper()


def _peaks(height: Function, grid: Sequence[tuple[Any, Any]]) -> Iterator[tuple[Any, Any]]:
    """Close in on each sharp local maximum, until its neighbours are nearly as high."""
    for (a, p), (b, q), (c, r) in zip(grid, grid[1:], grid[2:], strict=False):
        if not (p <= q >= r and q - min(p, r) > 4 and min(p, r) > _NOTHING):
            continue
        for step in range(2 * ctx.prec):
            if q - min(p, r) < 2:
                break
            wider = a if b - a > c - b else c
            u = (b + (wider - b) * 0.382).mid()
            if step % 3 < 2 and (bend := (b - a) * (q - r) + (c - b) * (q - p)) > 0:
                # The parabola's vertex, or once that is close, a point at its width.
                shift = ((c - b) ** 2 * (q - p) - (b - a) ** 2 * (q - r)) / (2 * bend)
                width = ((b - a) * (c - b) * (c - a) / bend).sqrt() / 2
                guess = (b + (shift if abs(shift) > width else width if wider is c else -width)).mid()
                u = guess if a < guess < c else u
            if not (h := height(u)).is_finite():
                break
            points = sorted([(a, p), (b, q), (c, r), (u, h)], key=lambda point: point[0])
            top = 1 if points[1][1] >= points[2][1] else 2
            (a, p), (b, q), (c, r) = points[top - 1 : top + 2]
        yield b, (c - a).mid()


def _roots(kink: Function, grid: Sequence[Any]) -> Iterator[Any]:
    def sign(u: Any) -> bool:
        return bool(accurately(kink, u, 2).mid() > 0)

    fine = [(a + (b - a) * k / 4).mid() for a, b in pairwise(grid) if abs(a) < 100 for k in range(4)]
    for (a, before), (b, after) in pairwise((u, sign(u)) for u in fine):
        if before != after:
            for _ in range(ctx.prec):
                middle = ((a + b) / 2).mid()
                a, b = (middle, b) if sign(middle) == before else (a, middle)
            yield a


def _panel(g: Callable[[Any], Any], a: Any, b: Any, tolerance: Any, narrowest: bool) -> Any:
    """The integral from a to b, or None if the panel had better be split."""
    middle, half = (a + b) / 2, (b - a) / 2
    each = (tolerance / half).upper()
    last = moved = None
    for degree in (6, 12, 24, 48, 96, 192):
        nodes = (((middle + half * x).mid(), weight) for x, weight in _rule(degree, ctx.prec))
        total = half * sum(w * accurately(g, u, ctx.prec - 24, each) for u, w in nodes)
        total += arb(
            0, (abs(total) * arb(2) ** (6 - ctx.prec) * (1 + abs(middle) / half)).upper()
        )  # rounded nodes
        if last is not None:
            move = abs(total.mid() - last.mid()).upper()
            # Doubling the degree gains at least as much as it did the last time.
            error = move * min(1, 4 * move / moved) if moved else move
            if error <= tolerance or move <= 4 * total.rad() or narrowest:
                return total + arb(0, error.upper())
            if moved and move > moved / (16 if degree == 24 else 2 ** (degree // 4)):
                return None
            moved = move
        last = total
    return None


@lru_cache(maxsize=64)
def _rule(degree: int, bits: int) -> list[tuple[Any, Any]]:
    return [arb.legendre_p_root(degree, k, weight=True) for k in range(degree)]
