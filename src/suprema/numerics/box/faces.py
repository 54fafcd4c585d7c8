"""The faces of a box, numbered so that numpy can visit all those of one dimension at once.

A face holds some coordinates at a bound and leaves the others free. Level k has the faces that hold k
coordinates, laid out as (set of held coordinates, pattern of signs). A two-sided box is its own mirror image,
so only the faces whose first held coordinate is at its upper bound are kept.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache
from itertools import combinations

import numpy as np

from ..arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Level:
    """The faces with a given number m of free coordinates.

    Attributes:
        free: (sets, m), the free coordinates.
        others: (m, m - 1), for each place among them the remaining places.
        child: (sides, sets, patterns, m), the face of the next level that holds one more coordinate.
        mirrored: the same shape and a last axis of 1; -1 where `child` is that face's mirror image, else 1.
    """

    free: Ints
    others: Ints
    child: Ints
    mirrored: Floats

    @property
    def patterns(self) -> int:
        """The number of faces for each set of held coordinates."""
        return int(self.child.shape[2])


@dataclass(frozen=True, eq=False)
class Descent:
    """How each face of a level comes from one of the level above, by holding one more coordinate.

    Attributes:
        pivot: (sets,), that coordinate.
        signs: the bounds at which it is held: 1 for upper, -1 for lower.
        covariance: (sets, m + 1, m + 1), places in the flattened covariances above, with the pivot first.
        mean: (sets, patterns above, m + 1), the same for the means.
    """

    pivot: Ints
    signs: Floats
    covariance: Ints
    mean: Ints


@cache
def faces(size: int, sides: int) -> tuple[tuple[Level, ...], tuple[Descent, ...]]:
    """The levels from the whole box down to its edges, and the descents between them."""
    # A face's code has a digit in base 3 for each coordinate: 0 if free, 1 if upper, 2 if lower.
    weight, digits = 3 ** np.arange(size), np.arange(1, sides + 1)
    number, mirrored = np.zeros(3**size, dtype=np.intp), np.ones(3**size)
    free, code = np.arange(size)[None], np.zeros((1, 1), dtype=np.intp)
    mirror_code = code
    levels, descents = [], []
    for held in range(size):
        child_code = code[:, :, None] + weight[free][:, None] * digits[:, None, None, None]
        parent, pivot, child_free = _next_sets(size, held)
        new_digits = digits if held else digits[:1]
        descents.append(_descent(free, code.shape[1], parent, pivot, child_free, new_digits))
        code = (code[parent, :, None] + weight[pivot, None, None] * new_digits).reshape(pivot.size, -1)
        mirror_code = mirror_code[parent, :, None] + weight[pivot, None, None] * (3 - new_digits)
        mirror_code = mirror_code.reshape(pivot.size, -1)
        number[code.ravel()] = number[mirror_code.ravel()] = np.arange(code.size)
        mirrored[mirror_code] = -1.0
        others = np.nonzero(~np.eye(size - held, dtype=bool))[1].reshape(size - held, -1)
        levels.append(Level(free, others, number[child_code], mirrored[child_code, None]))
        free = child_free
    return tuple(levels), tuple(descents[:-1])


def _next_sets(size: int, held: int) -> tuple[Ints, Ints, Ints]:
    """For each set of `held` + 1 coordinates: its number without its last member, that member, the rest."""
    numbers = {members: k for k, members in enumerate(combinations(range(size), held))}
    sets = list(combinations(range(size), held + 1))
    parent = np.array([numbers[members[:-1]] for members in sets])
    pivot = np.array([members[-1] for members in sets])
    free = np.array([[i for i in range(size) if i not in members] for members in sets], dtype=np.intp)
    return parent, pivot, free


def _descent(above: Ints, patterns: int, parent: Ints, pivot: Ints, free: Ints, digits: Ints) -> Descent:
    width = above.shape[1]
    place = (above[parent, None, :] < np.column_stack([pivot, free])[:, :, None]).sum(axis=2)
    covariance = (parent[:, None, None] * width + place[:, :, None]) * width + place[:, None, :]
    mean = (parent[:, None, None] * patterns + np.arange(patterns)[:, None]) * width + place[:, None, :]
    return Descent(pivot, 3.0 - 2.0 * digits, covariance, mean)
