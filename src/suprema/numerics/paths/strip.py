"""The law of the count over the paths that stay between two parallel lines, by nonnegative matrices.

The counts that are allowed form a window, which gains a count at the top or loses one at the bottom at times
that a rotation of the circle sets. So the steps spell a word with few letters and few distinct factors.
Naming its most frequent pair of letters, again and again (Re-Pair: Larsson and Moffat, Proc. IEEE 88, 2000),
leaves a short word after some dozens of matrix products. Nothing is subtracted, so a small chance keeps its
digits.
"""

import math
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints
from .bernoulli import binomial_rows

_REACH = 32  # a step expects at most 1.5 successes, and has so many with a chance below 1e-29
# A product of two matrices of width w costs about as much as w/5 products with a vector. Past this w³ for
# each step, the few dozen of them cost more than taking every step as a convolution.
_COLUMNS_PER_PRODUCT, _WIDEST = 5, 3000
_STRIPE = 48  # rows of a banded product at a time
_TINY = 1e-150  # beside the largest entry; dropping what is smaller keeps products clear of slow subnormals


class _Letter(NamedTuple):
    """A matrix times a power of 2. Its entries are 0 unless row − column is from `least` to `most`."""

    matrix: Floats
    exponent: int
    least: int
    most: int

    def after(self, first: "_Letter") -> "_Letter":
        least, most = self.least + first.least, self.most + first.most
        product = np.zeros((len(self.matrix), first.matrix.shape[1]))
        for top in range(0, len(product), _STRIPE):
            rows = slice(top, top + _STRIPE)
            inner = slice(max(top - self.most, 0), rows.stop - self.least)
            columns = slice(max(top - most, 0), rows.stop - least)
            np.matmul(self.matrix[rows, inner], first.matrix[inner, columns], out=product[rows, columns])
        exponent = _rescale(product)
        product[product < _TINY] = 0
        return _Letter(product, exponent + self.exponent + first.exponent, least, most)


class _Step(NamedTuple):
    """Some trials in a window of this width, after which it loses its lowest count or gains a highest."""

    kernel: Floats
    width: int
    loses: bool

    def apply(self, mass: Floats) -> Floats:
        moved = np.convolve(mass, self.kernel)[: self.width]
        return moved[1:] if self.loses else np.append(moved, 0.0)

    def letter(self) -> _Letter:
        matrix = np.zeros((self.width + 1, self.width))
        for rise, chance in enumerate(self.kernel[: self.width].tolist()):
            np.fill_diagonal(matrix[rise : self.width], chance)
        return _Letter(matrix[1:-1] if self.loses else matrix, 0, -self.loses, self.kernel.size - 1)


def staying(p: float, width: int, start: int, gains: Ints, losses: Ints) -> tuple[Floats, float]:
    """The chance of each count in the last window with no count outside before, and ln of its unit.

    The first window has `width` counts, and the path is at index `start` in it. Its top rises just after each
    time in `gains`, and its bottom at each time in `losses`. A trial succeeds with the chance p.
    """
    times = np.append(gains, losses)
    order = np.argsort(times, kind="stable")
    spans, loses = np.diff(times[order], prepend=0), order >= gains.size
    changes = np.where(loses, -1, 1)
    widths = width + np.cumsum(changes) - changes
    codes = (spans * 4 + widths - widths.min()) * 2 + loses  # the width takes at most three values
    _, examples, word = np.unique(codes, return_index=True, return_inverse=True)
    steps = [
        _Step(kernel[kernel > 0], int(widths[k]), bool(loses[k]))
        for kernel, k in zip(binomial_rows(spans[examples], p, _REACH), examples, strict=True)
    ]
    # Rounding leaves each kernel's sum a little off 1, and over the whole word that would add up.
    log_unit = -float(np.bincount(word) @ [math.fsum([*step.kernel, -1]) for step in steps])
    mass, exponent = np.zeros(width), 0
    mass[start] = 1.0
    if width**3 > _WIDEST * word.size:  # so wide a strip holds too many paths to underflow
        for index in word.tolist():
            mass = steps[index].apply(mass)
        return mass, log_unit
    for letter in _shortened([step.letter() for step in steps], word, width):
        mass = letter.matrix @ mass
        exponent += letter.exponent + _rescale(mass)
    return mass, log_unit + exponent * math.log(2)


def _shortened(letters: list[_Letter], word: Ints, width: int) -> list[_Letter]:
    """A shorter word with the same product."""
    while word.size > 1:
        pairs = word[:-1] * len(letters) + word[1:]
        commonest = int(np.bincount(pairs).argmax())
        (places,) = (pairs == commonest).nonzero()
        first, second = divmod(commonest, len(letters))
        if first == second:  # in a run of one letter, every other pair
            starts = np.where(pairs[places - 1] == commonest, places[0], places)
            places = places[(places - np.maximum.accumulate(starts)) & 1 == 0]
        if places.size < max(width // _COLUMNS_PER_PRODUCT, 8):
            break
        word[places] = len(letters)
        word = np.delete(word, places + 1)
        letters.append(letters[second].after(letters[first]))
    return [letters[index] for index in word.tolist()]


def _rescale(array: Floats) -> int:
    """Divide by a power of 2 near the largest entry, and return its exponent."""
    exponent = math.frexp(array.max())[1]
    array *= 2.0**-exponent
    return exponent
