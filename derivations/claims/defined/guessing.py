"""A linear recurrence with polynomial coefficients that given terms satisfy, with plenty of them to spare."""

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import reduce
from typing import NamedTuple

from flint import arb, fmpq, fmpq_poly, fmpz_mat, fmpz_poly, nmod_mat

from ..arithmetic.budget import spend
from ..functions.numbers import Unsupported, ball

#: The most terms that make the equations; any others only check the result.
MOST_TERMS = 320
_MOST_ORDER = 12
#: The equations must outnumber the unknowns by so many, and by this share.
_SPARE, _SPARE_SHARE = 10, 0.25
#: Equations that have no solution modulo this prime have none at all, which is quickly seen.
_PRIME = 2**61 - 1
#: Samples reach well beyond this index.
_LATE = 200


class Recurrence(NamedTuple):
    """Σ coefficients[i](n)·a(n + i) = 0, and the number of terms that it was guessed from."""

    coefficients: tuple[fmpz_poly, ...]
    evidence: int

    @property
    def order(self) -> int:
        return len(self.coefficients) - 1

    @property
    def words(self) -> str:
        degree = max(p.degree() for p in self.coefficients)
        return f"a recurrence of order {self.order} and degree {degree}, guessed from {self.evidence} terms"

    @property
    def growth(self) -> tuple[Fraction, fmpq_poly]:
        """The largest κ for which a ratio of terms can be like ρ·n^κ, and the polynomial of those ρ."""
        parts = {i: p for i, p in enumerate(self.coefficients) if p != 0}
        top = parts.pop(self.order)
        kappa = max(Fraction(p.degree() - top.degree(), self.order - i) for i, p in parts.items())
        edge = {
            i: p[p.degree()]
            for i, p in enumerate(self.coefficients)
            if p != 0 and p.degree() - top.degree() == kappa * (self.order - i)
        }
        return kappa, fmpq_poly([edge.get(i, 0) for i in range(min(edge), self.order + 1)])

    @property
    def largest_rate(self) -> arb:
        return reduce(arb.max, (abs(root) for root, _ in self.growth[1].complex_roots()))

    def is_late(self, terms: Sequence[fmpq]) -> bool:
        """Whether a coefficient's zero, a ratio of terms of 1, or a change of the lead may lie far out."""
        kappa, late = self.growth[0], max(self.evidence, _LATE)
        zeros = (root for p in self.coefficients if p != 0 for root, _ in p.complex_roots())
        turn = -self.largest_rate.log() / ball(kappa) if kappa else 0
        # The constants of two solutions are about as far apart as the initial values are long.
        lead = arb(2) ** max(x.height_bits() for x in terms[: self.order])
        gains = (self.largest_rate / abs(root) for root, _ in self.growth[1].complex_roots())
        return (
            bool(turn > math.log(late))
            or any(abs(root) > late for root in zeros)
            or any(gain > 1 and gain**late < lead for gain in gains)
        )

    def extend(self, terms: list[fmpq], first: int, last: int) -> None:
        """Appends to the terms, which begin at the first index, up to the last."""
        *lower, top = self.coefficients
        for n in range(first + len(terms) - self.order, last - self.order + 1):
            spend(
                len(self.coefficients) * (2 + terms[-1].p.bit_length() / 2000 + terms[-1].q.bit_length() / 60)
            )
            if top(n) == 0:
                raise Unsupported(f"the guessed recurrence leaves the term {n + self.order} open")
            terms.append(-sum(p(n) * x for p, x in zip(lower, terms[-self.order :], strict=True)) / top(n))

    def fits(self, terms: Sequence[fmpq], first: int) -> bool:
        spend(len(self.coefficients) * sum(2 + x.height_bits() / 500 for x in terms))
        return all(
            sum(p(first + at) * terms[at + i] for i, p in enumerate(self.coefficients)) == 0
            for at in range(len(terms) - self.order)
        )


def guessed(terms: Sequence[fmpq], first: int) -> Recurrence | None:
    """Of the least order, and then of the least degree. The terms begin at the first index."""
    head = terms[:MOST_TERMS]
    if any(x.q % _PRIME == 0 for x in head):
        return None
    residues = [int(x.p % _PRIME) * pow(int(x.q % _PRIME), -1, _PRIME) % _PRIME for x in head]
    for order in range(1, _MOST_ORDER + 1):
        rows = [at for at in range(len(head) - order) if any(head[at : at + order + 1])]
        unknowns = min(len(rows) - _SPARE, int(len(rows) / (1 + _SPARE_SHARE)))
        if (degree := unknowns // (order + 1) - 1) < 0:
            break
        columns = (order + 1) * (degree + 1)
        spend(len(rows) * columns * (0.5 + columns / 1000))
        matrix = [_row(residues[at : at + order + 1], first + at, degree, _PRIME) for at in rows]
        if nullity := columns - nmod_mat(matrix, _PRIME).rank():
            # The solutions are the multiples of the least one, one for each degree up to that tried.
            found = _solved(head, first, rows, order, max(degree + 1 - nullity, 0))
            if found and (recurrence := Recurrence(found, len(terms))).fits(terms, first):
                return recurrence
    return None


def _row(window: Sequence[int], n: int, degree: int, modulus: int | None = None) -> list[int]:
    powers = [pow(n, k, modulus) for k in range(degree + 1)]
    return [x * power for x in window for power in powers]


def _solved(
    terms: Sequence[fmpq], first: int, rows: Sequence[int], order: int, degree: int
) -> tuple[fmpz_poly, ...] | None:
    columns, matrix = (order + 1) * (degree + 1), []
    for at in rows[: 2 * columns + _SPARE]:
        window = terms[at : at + order + 1]
        scale = math.lcm(*(int(x.q) for x in window))
        matrix.append(_row([int((x * scale).p) for x in window], first + at, degree))
    spend(columns**3 * (1 + max(map(abs, matrix[-1])).bit_length()) / 300)
    basis, nullity = fmpz_mat(matrix).nullspace()
    if nullity != 1:
        return None
    solution = [int(basis[at, 0]) for at in range(columns)]
    common = math.gcd(*solution)
    found = tuple(
        fmpz_poly([c // common for c in solution[at : at + degree + 1]])
        for at in range(0, columns, degree + 1)
    )
    return found if found[-1] != 0 and any(p != 0 for p in found[:-1]) else None
