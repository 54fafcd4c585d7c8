"""Numerical inversion of a Laplace transform whose singularities lie on the negative real axis.

The Bromwich integral is taken by the midpoint rule on Talbot's cotangent contour, with the constants that
Trefethen, Weideman and Schmelzer (BIT 46, 2006) give. With N nodes the error falls like 3.89^(−N), while
rounding errors grow like 1.19^N. The transform of a real function needs only the upper half of the nodes.
"""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Complexes: TypeAlias = NDArray[np.complex128]

# Where the two errors meet for a double pole at the origin: each is about 1e-13.
NODE_COUNT = 28


def _contour(count: int) -> tuple[Complexes, Complexes]:
    """The nodes in the upper half plane for t = 1, and their weights."""
    angle = np.arange(1, count, 2) * np.pi / count
    cotangent = 1 / np.tan(0.6407 * angle)
    nodes = count * (0.5017 * angle * cotangent - 0.6122 + 0.2645j * angle)
    # x·cot(x) has the slope (sin 2x − 2x)/(2 sin² x).
    slope = 0.5017 * (cotangent - 0.6407 * angle * (1 + cotangent**2)) + 0.2645j
    return nodes, -2j * np.exp(nodes) * slope


_NODES, _WEIGHTS = _contour(NODE_COUNT)


def invert(transform: Callable[[Complexes], Complexes], t: NDArray[np.float64]) -> NDArray[np.float64]:
    """f(t) for t > 0. `transform` gets one row of nodes for each t, and returns the transform of f there."""
    values = transform(_NODES / t[:, None])
    inverse: NDArray[np.float64] = (values * _WEIGHTS).real.sum(axis=1) / t
    return inverse
