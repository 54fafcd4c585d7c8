"""A claim holds for each value of its parameters: which to try, and how a coefficient depends on them."""

import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction

from flint import arb, arb_mat

from ...expressions.balls import precision
from ...expressions.constants import closed_form
from ...expressions.factors import Factors, added, factors, power, product
from ...expressions.recognition import rational
from ...expressions.tree import ONE, ZERO, Node, free_symbols, number, symbol, walk
from ..ranges import samples
from ..ranges.region import Point, numeral, rounded, varying
from ..reading import Statement
from ..values.effort import effort, seconds_left
from .judging import Finding, judge
from .paths import Path, paths
from .probe import Probe

#: A polynomial in the parameters has at most so many coefficients.
_MOST_COEFFICIENTS = 21


class Family:
    """The probes of one claim."""

    def __init__(self, statement: Statement) -> None:
        self.statement = statement
        self.region, self._fixed = varying(statement)
        self._probes: dict[tuple[Path, tuple[Node, ...]], Probe] = {}

    def probe(self, path: Path, point: Point) -> Probe:
        key = (path, tuple(point.values()))
        return self._probes.setdefault(key, Probe(self.statement, path, {**self._fixed, **point}))

    def generic(self, path: Path) -> Iterator[Probe]:
        points = {tuple(p.values()): p for p in samples.scattered(self.region, 3 * _MOST_COEFFICIENTS, 16)}
        return (self.probe(path, point) for point in points.values())

    def findings(self, statement: Statement) -> list[Finding]:
        """For the claim, or another with its left side. They end with the first that fails."""
        plain = [*samples.scattered(self.region, 2), *samples.simple(self.region, 6)]
        found: list[Finding] = []
        for count, point in enumerate([*plain, *self._outskirts(plain[0])] if plain else ()):
            for path in paths(statement):
                if any(f.probe is self.probe(path, point) for f in found):
                    continue
                with effort(math.inf if count < len(plain) else 2):
                    finding = judge(self.probe(path, point), statement)
                # Next to an end convergence can be as slow as one likes, so such a point can only refute.
                found += [finding] * (count < len(plain) or finding.outcome != "open")
                if finding.outcome == "fails" or seconds_left() < 0:
                    return found
            if sum(f.outcome == "open" for f in found) > 2:
                break
        sides = {f.probe.path.side for f in found if f.behaviour.samples or "real" not in f.reason}
        return [f for f in found if f.probe.path.side in sides] or found

    def _outskirts(self, base: Point) -> Iterator[Point]:
        """Each parameter next to an open end, far towards an infinite one, and at the claim's numbers."""
        probe = self.probe(paths(self.statement)[0], base)
        written = [part.value for part in walk(probe.claim) if part.head == "number"]
        largest = max([8, *written])
        for name, span in self.region.ranges.items():
            low, high = self.region.ends(name, base)
            values = (
                [] if probe.is_dear else [sign * x for x in dict.fromkeys(written) for sign in (1, -1)][:12]
            )
            for end, is_closed, inwards in ((low, span.low_closed, 1), (high, span.high_closed, -1)):
                if math.isinf(end):
                    other = low if inwards < 0 else high
                    start = 0 if math.isinf(other) else round(other)
                    values.append(start - inwards * (2 * math.ceil(min(largest, 1000)) + Fraction(7, 10)))
                elif not is_closed:
                    steps = [min(high - low, 1) * Fraction(1, n) for n in (50, 10**6)[: 2 - probe.is_dear]]
                    values += [rounded(end + inwards * step, step / 10) for step in steps]
            for value in values:
                point = samples.moved(self.region, base, name, numeral(round(value) if span.whole else value))
                yield from [point] if point else ()

    def holds(self, statement: Statement) -> bool:
        found = self.findings(statement)
        return bool(found) and all(f.outcome == "holds" for f in found) and seconds_left() > 0

    def formula(self, first: Probe, measure: Callable[[Probe], arb | None], like: Node = ONE) -> Node | None:
        """A closed form for what `measure` gives, which may be a multiple of `like` or of a part of it."""
        parts = factors(like)
        rest = parts.only(lambda factor: not _is_polynomial(factor))
        units = [parts._replace(ratio=Fraction(1)), rest._replace(below=parts.below), Factors()]
        units = [*dict.fromkeys(units)]
        if not self.region.ranges:
            return _constant(first, measure(first), [unit.node for unit in units])
        names = [*self.region.ranges]
        probes = self.generic(first.path)
        measured = (
            (probe, value) for probe in probes if seconds_left() > 0 and (value := measure(probe)) is not None
        )
        known: list[tuple[Probe, arb]] = []
        for degree in itertools.count():
            exponents = [
                e for e in itertools.product(range(degree, -1, -1), repeat=len(names)) if sum(e) <= degree
            ]
            monomials = [
                product(*(power(symbol(n), Fraction(k)) for n, k in zip(names, e, strict=True)))
                for e in exponents
            ]
            known += itertools.islice(measured, len(monomials) + 1 - len(known))
            if len(known) <= len(monomials) or len(monomials) > _MOST_COEFFICIENTS:
                break
            for unit in units:
                if (polynomial := _through(known, monomials, unit.node)) is not None:
                    return product(polynomial, unit.node)
        return None


def _is_polynomial(tree: Node) -> bool:
    heads = {"number", "symbol", "+", "-", "*", "/", "neg", "^"}
    return all(
        part.head in heads and not (part.head in "/^" and free_symbols(part.args[1])) for part in walk(tree)
    )


def _constant(probe: Probe, value: arb | None, units: Sequence[Node]) -> Node | None:
    if value is None or value.contains(0):
        return None if value is None or not value.rad() < 1e-7 else ZERO
    with precision(1000):
        for unit in units:
            if (ratio := rational(value / probe.constant(unit, 1000))) is not None:
                return product(number(ratio), unit)
    return closed_form(value, probe.hints)


def _through(known: Sequence[tuple[Probe, arb]], monomials: Sequence[Node], unit: Node) -> Node | None:
    """The polynomial through all the values but the last, if it passes through that one too."""
    with precision(1000):
        *rows, last = ([probe.constant(monomial, 1000) for monomial in monomials] for probe, _ in known)
        *values, target = (value / probe.constant(unit, 1000) for probe, value in known)
        weights = arb_mat(rows).solve(arb_mat([[value] for value in values]), nonstop=True).entries()
        if not sum((w * x for w, x in zip(weights, last, strict=True)), arb(0)).overlaps(target):
            return None
    forms = [_constant(known[0][0], weight, [ONE]) for weight in weights]
    terms = [product(form, monomial) for form, monomial in zip(forms, monomials, strict=True) if form]
    ratios = [factors(term).ratio for term in terms if term != ZERO]
    if len(terms) < len(forms) or not ratios:
        return None if len(terms) < len(forms) else ZERO
    common = Fraction(math.gcd(*(r.numerator for r in ratios)), math.lcm(*(r.denominator for r in ratios)))
    common *= 1 if ratios[0] > 0 else -1
    return product(number(common), added(product(number(1 / common), term) for term in terms))
