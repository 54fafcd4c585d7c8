"""Gauss–Legendre rules."""

from functools import cache

import numpy as np

from .arrays import Floats


@cache
def gauss_legendre(order: int) -> tuple[Floats, Floats]:
    """Read-only nodes and weights on [0, 1].

    Newton's method on the three-term recurrence, in extended precision where the platform has it.
    The eigenvalue routes of numpy and SciPy lose two or three digits in the outer weights.
    """
    x = -np.cos(np.pi * (np.arange(order, dtype=np.longdouble) + 0.75) / (order + 0.5))
    for _ in range(6):  # quadratic convergence from an error below 1e-2
        previous, current = np.ones_like(x), x
        for k in range(2, order + 1):
            previous, current = current, ((2 * k - 1) * x * current - (k - 1) * previous) / k
        slope = order * (previous - x * current) / ((1 - x) * (1 + x))
        x = x - current / slope
    nodes = ((1 + x) / 2).astype(np.float64)
    weights = (1 / ((1 - x) * (1 + x) * slope**2)).astype(np.float64)
    nodes.flags.writeable = weights.flags.writeable = False
    return nodes, weights


def panels(edges: Floats, order: int) -> tuple[Floats, Floats]:
    """Nodes and weights of the composite rule with `order` points between successive edges."""
    nodes, weights = gauss_legendre(order)
    widths = np.diff(edges)[:, None]
    return (edges[:-1, None] + widths * nodes).ravel(), (widths * weights).ravel()
