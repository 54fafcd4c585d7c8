"""The ratio method, for a list of terms that is too short for the general search.

log |a(n)| = κ·(n log n − n) + n·log ρ + α·log n + Σ bₖ/nᵏ is solved exactly on some of the last terms.
Each of κ, ρ and α that is recognised sharpens the fit of the others.
"""

from collections.abc import Callable, Iterator, Mapping

from flint import arb, arb_mat

from ..arithmetic.budget import spend
from ..functions.numbers import Unsupported

#: The places of κ, log ρ, α and b₀ among the coefficients.
KAPPA, RATE, POWER, CONSTANT = range(4)
#: The numbers of b that are tried.
_COUNTS = (2, 3, 4, 5, 6, 7, 8, 10, 12, 14, 17, 20)
#: The terms of a fit lie so far apart, as a share of the last index. Rounded terms need the wider steps.
_STEPS = (0, 0.02, 0.08)
#: As shares of the last index: where a second fit ends, and before which no term is used.
_EARLIER, _FIRST = 0.9, 0.2
#: The error is so many times the distance between fits. A term in 1/√n, which they lack, leaves 19 times.
_SAFETY = 32


def coefficients(log: Callable[[int], arb], last: int, known: Mapping[int, arb], wanted: int) -> list[arb]:
    """κ, log ρ, α, b₀, b₁…, by the fit in which the wanted one moves least; or `Unsupported`."""

    def solved(end: int, step: int, count: int) -> list[arb]:
        places, rows, values = [at for at in range(CONSTANT + count) if at not in known], [], []
        for index in range(end, 0, -step)[: len(places)]:
            n = arb(index)
            sizes = [n * n.log() - n, n, n.log(), *(n**-k for k in range(count))]
            rows.append([sizes[at] for at in places])
            values.append([log(index) - sum(c * sizes[at] for at, c in known.items())])
        spend(len(places) ** 3)
        found = dict(zip(places, arb_mat(rows).solve(arb_mat(values), nonstop=True).entries(), strict=True))
        return [c for _, c in sorted({**found, **known}.items())]

    def fits() -> Iterator[list[arb]]:
        earlier = int(_EARLIER * last)
        for step in sorted({max(int(share * last), 1) for share in _STEPS}):
            for count in _COUNTS:
                if earlier - step * (CONSTANT - len(known) + count - 1) <= _FIRST * last:
                    break
                others = solved(earlier, step, count), solved(last, step, count - 1)
                yield [
                    c + arb(0, _SAFETY * max(abs(c.mid() - x.mid()).upper() for x in near))
                    for c, *near in zip(solved(last, step, count), *others, strict=False)
                ]

    if not (finite := [fit for fit in fits() if fit[wanted].is_finite()]):
        raise Unsupported("the terms are too few, or change their signs")
    return min(finite, key=lambda fit: fit[wanted].rad())
