"""The formal solutions of a linear recurrence with polynomial coefficients, by the method of Birkhoff.

One is (n/e)^(κn)·ρⁿ·exp(Σ qⱼ·n^(j/s))·n^α·Σ cₖ·n^(−k/s). With x = n^(−1/s), the lowest powers of x in the
recurrence fix ρ, each q and α in turn, and each further power one c. Only those with no logarithm, and with
numbers that square roots can write, are found.
"""

import math
from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import NamedTuple

from flint import fmpq

from ..arithmetic.budget import spend
from ..arithmetic.forms import Forms
from ..arithmetic.normal import Exact, integer_power, symbol, symbols
from ..arithmetic.roots import roots
from ..functions.numbers import Unsupported, rational
from .guessing import Recurrence

#: The highest multiplicity of ρ that is looked for.
_MOST_MULTIPLICITY = 4
_RATE, _POWER = "rate", "power"


class Solution(NamedTuple):
    """Its leading factor."""

    kappa: Fraction
    s: int
    rate: Exact
    #: qⱼ by j.
    exponent: Mapping[int, Exact]
    power: Exact
    #: The power of x that fixed α.
    level: int = 0


class Formal:
    def __init__(self, recurrence: Recurrence, forms: Forms) -> None:
        self._forms = forms
        self._parts = {i: p for i, p in enumerate(recurrence.coefficients) if p != 0}
        self._kappa, self.characteristic = recurrence.growth
        self._height = recurrence.coefficients[-1].degree() + self._kappa * recurrence.order

    def solutions(self) -> Iterator[Solution]:
        """Those with the largest κ and a real rate."""
        rate = symbol(_RATE)
        polynomial = sum(integer_power(rate, i) * c for i, c in enumerate(self.characteristic.coeffs()))
        for root in roots(polynomial, _RATE, self._forms):
            for factor in range(1, _MOST_MULTIPLICITY):
                s = factor * self._kappa.denominator
                unknown = Solution(
                    self._kappa, s, root, {j: symbol(f"q{j}") for j in range(1, s)}, symbol(_POWER)
                )
                if found := list(self._completed(unknown, [*(f"q{j}" for j in range(s - 1, 0, -1)), _POWER])):
                    yield from found
                    break

    def _completed(self, solution: Solution, unknowns: list[str]) -> Iterator[Solution]:
        if not unknowns:
            yield solution
            return
        name, equation = unknowns[0], None
        for multiplicity in range(1, _MOST_MULTIPLICITY + 1):
            totals = map(
                sum, zip(*self._shifted(solution, multiplicity * solution.s + 1).values(), strict=True)
            )
            if equation := next(((level, total) for level, total in enumerate(totals) if total != 0), None):
                break
        if not equation or symbols(equation[1]) != {name}:
            return
        for root in dict.fromkeys(roots(equation[1], name, self._forms)):
            exponent = {j: root if f"q{j}" == name else q for j, q in solution.exponent.items()}
            power = root if name == _POWER else solution.power
            yield from self._completed(
                solution._replace(exponent=exponent, power=power, level=equation[0]), unknowns[1:]
            )

    def _shifted(self, solution: Solution, length: int) -> dict[int, list[Exact]]:
        """By i, the series in x of coefficient i times the leading factor at n + i, over that at n."""
        s, found = solution.s, {}
        for i, p in self._parts.items():
            log: list[Exact] = [fmpq(0)] * length
            for m in range(1, length // s + 2):
                if m * s < length:
                    log[m * s] += (solution.power + rational(self._kappa) * fmpq(i, m + 1)) * fmpq(
                        -((-i) ** m), m
                    )
                for j, q in solution.exponent.items():
                    if m * s - j < length:
                        log[m * s - j] += q * _binomial(fmpq(j, s), m) * i**m
            start = int((self._height - p.degree() - self._kappa * i) * s)
            factor = {start + s * k: fmpq(c) for k, c in enumerate(reversed(p.coeffs())) if c}
            scale = integer_power(solution.rate, i)
            found[i] = [c * scale for c in _times(_exp(log), factor)]
        return found

    def coefficients(self, solution: Solution, count: int) -> list[Exact]:
        """The first so many cₖ, with c₀ = 1; or `Unsupported` if one is free, or needs a logarithm."""
        s, level = solution.s, solution.level
        shifted, found = self._shifted(solution, count + level), list[Exact]()
        # For each residue of k, the series above times ((n + i)/n)^(−k/s).
        rows: dict[tuple[int, int], list[Exact]] = {}
        left: list[Exact] = [fmpq(0)] * (count + level)
        for k in range(count):
            for i, series in shifted.items():
                length = count + level - k
                spend(2 * length)
                if k < s:
                    powers = {s * m: _binomial(fmpq(-k, s), m) * i**m for m in range(length // s + 1)}
                    rows[i, k] = _times(series[:length], powers)
                else:
                    row = rows[i, k % s] = rows[i, k % s][:length]
                    for at in range(s, length):
                        row[at] -= row[at - s] * i
            effect = [sum(column) for column in zip(*(rows[i, k % s] for i in shifted), strict=True)]
            if any(c != 0 for c in effect[:level]) or (k and effect[level] == 0):
                raise Unsupported("two solutions have powers that differ by an integer")
            found.append(c := self._forms.divide(-left[k + level], effect[level]) if k else fmpq(1))
            for at in range(level + 1, len(effect)) if c != 0 else ():
                left[k + at] += effect[at] * c
        return found


def _binomial(x: fmpq, m: int) -> fmpq:
    return math.prod(((x - k) / (k + 1) for k in range(m)), start=fmpq(1))


def _times(series: list[Exact], factor: Mapping[int, fmpq]) -> list[Exact]:
    spend(len(series) * len(factor))
    return [
        sum((series[at - k] * c for k, c in factor.items() if k <= at and c), fmpq(0))
        for at in range(len(series))
    ]


def _exp(log: list[Exact]) -> list[Exact]:
    """Of a series with no constant term."""
    slopes, found = {k: c * k for k, c in enumerate(log) if c != 0}, [fmpq(1)]
    spend(len(log) * len(slopes))
    for at in range(1, len(log)):
        found.append(sum((c * found[at - k] for k, c in slopes.items() if k <= at), fmpq(0)) * fmpq(1, at))
    return found
