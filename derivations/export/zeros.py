"""Where the sums in a kernel vanish along one argument. Doubles cancel there, however ordinary the point."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress

import numpy as np
import sympy as sp

from suprema.numerics.arrays import Floats

from ..expressions.printers.numpy_code import NumpyPrinter, compiled
from .kernel import Kernel

#: A sum has vanished if it is this small beside its terms. A larger one still has ten digits.
_VANISHED = 1e-6
#: Each round of a search leaves two of its 32 steps, so this many reach the last bit.
_STEPS, _ROUNDS = 32, 13

Share = Callable[[Floats], Floats]


def zeros(
    kernel: Kernel, symbol: sp.Symbol, point: Mapping[sp.Symbol, float], grid: Floats
) -> list[Iterator[float]]:
    """For each sum, the zeros in this symbol that a rising grid shows, the nearest in size to 1 first."""
    result = kernel.result
    for name, value in reversed(list(kernel.steps.items())):
        result = result.xreplace({name: value})
    found = []
    for total in sp.ordered(result.atoms(sp.Add) | kernel.formula.atoms(sp.Add)):
        if symbol in total.free_symbols <= set(point):
            with suppress(NotImplementedError):  # a series, say, which the result has in another form
                found.append(_zeros(_share(kernel, total, symbol, point), grid))
    return found


def _share(kernel: Kernel, total: sp.Add, symbol: sp.Symbol, point: Mapping[sp.Symbol, float]) -> Share:
    """The sum over the sum of its terms' sizes; NaN where it has no value."""
    names = {s: f"x{i}" for i, s in enumerate(point)}
    code = NumpyPrinter(names, kernel.entry.domain).code
    terms = compiled(f"lambda {', '.join(names.values())}: [{', '.join(map(code, total.args))}]")

    @np.errstate(all="ignore")
    def share(x: Floats) -> Floats:
        arguments = (x if s == symbol else np.float64(value) for s, value in point.items())
        values = np.array(np.broadcast_arrays(x, *terms(*arguments))[1:], dtype=complex).real
        return np.asarray(values.sum(axis=0) / np.abs(values).sum(axis=0))

    return share


def _zeros(share: Share, grid: Floats) -> Iterator[float]:
    """From each change of sign, and each dip, since a double zero changes none."""
    values = share(grid)
    sizes, middle = np.abs(values), slice(1, -1)
    is_dip = (sizes[middle] < sizes[:-2]) & (sizes[middle] <= sizes[2:]) & (sizes[middle] < 0.5)
    # Where the neighbours have vanished too, it is no isolated zero, and the grid's ends show it.
    is_isolated = np.maximum(sizes[:-2], sizes[2:]) > _VANISHED**2
    places = np.flatnonzero((is_dip | (values[middle] * values[2:] < 0)) & is_isolated)
    for place in sorted(places, key=lambda i: abs(np.arcsinh(abs(grid[i + 1])) - 1)):
        low, high = grid[place], grid[place + 2]
        for _ in range(_ROUNDS):
            x = np.linspace(low, high, _STEPS + 1)
            y = np.nan_to_num(share(x), nan=1)
            changes = np.flatnonzero(y[:-1] * y[1:] < 0)
            best = changes[0] if changes.size else np.abs(y).argmin()
            low, high = x[max(best - 1, 0)], x[min(best + 1, _STEPS)]
        if abs(y[best]) < _VANISHED:
            yield float(x[best])
