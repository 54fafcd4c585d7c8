"""An expansion from values alone: find the leading factor, fit the series, recognise, subtract, repeat."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import islice
from typing import NamedTuple

from flint import arb

from ...expressions.balls import precision
from ...expressions.constants import Known, closed_form
from ...expressions.extrapolation import Term, fitted
from ...expressions.extrapolation.words import held_digits, numeral
from ...expressions.factors import Factors, added, factors, product, quotient
from ...expressions.precise import Undecided
from ...expressions.recognition import rational
from ...expressions.tree import ONE, Node, free_symbols, number, substitute, symbol, text, walk
from ..ranges.region import varying
from ..reading import Statement
from ..values.effort import seconds_left
from .behaviour import first_term, resolved, strays
from .paths import paths
from .probe import Probe

MOST_TERMS = 40
_MOST_DIGITS = 30
_BITS = 1200


@dataclass(frozen=True)
class Coefficient:
    """One term of an expansion.

    Attributes:
        term: the whole term, with the leading factor.
        recognised: whether all its numbers are closed forms. Otherwise some are decimals.
        digits: how many digits of its coefficient the values gave.
    """

    term: str
    recognised: bool
    digits: int


@dataclass(frozen=True)
class Expansion:
    """What `expand` found.

    Attributes:
        expression: what was understood.
        expansion: an expression in the claims' syntax.
        terms: its terms, the largest first.
        note: why there are fewer than were asked for, or on which side of the limit it holds.
    """

    expression: str
    expansion: str
    terms: tuple[Coefficient, ...]
    note: str | None = None


class _Piece(NamedTuple):
    """coefficient·factor·monomial. The factor is whatever is not a rational power of X or of a logarithm."""

    coefficient: Node
    factor: Node
    monomial: Node
    digits: int

    @property
    def node(self) -> Node:
        return product(self.coefficient, self.factor, self.monomial)


def expand(statement: Statement, terms: int) -> Expansion:
    region, fixed = varying(statement)
    if not statement.limit:
        raise ValueError("an expansion needs a limit, such as 'as x -> oo'")
    if region.ranges:
        raise ValueError(f"fix the value of each parameter, as in 'for {next(iter(region.ranges))} = 1/3'")
    probes = [Probe(statement, path, fixed) for path in paths(statement)]
    probes = [
        probe for probe in probes if probe.value(statement.left, probe.path.rung(6 + probe.onset)).is_finite()
    ] or probes
    probe = probes[0]
    pieces = _pieces(probe, terms)
    notes = []
    if len(pieces) < terms:
        doubles = " and ".join(sorted(probe.doubles))
        cause = f"{doubles} exists only in doubles" if doubles else "the values resolve no more"
        notes.append(f"{len(pieces)} of {terms} terms: {'the time is up' if seconds_left() < 0 else cause}")
    if len(probes) > 1:
        tree, x = _over_last(probe, pieces), probe.path.rung(7 + probe.onset)
        here, there = (abs(side.value(tree, x, 2)) for side in (probe, probe.on(probes[1].path)))
        notes += ["it holds from above only"] * (not there < 10 * here + 0.01)
    found = [
        Coefficient(text(_in_decimals(probe, p.node)), _is_exact(probe, p.node), p.digits) for p in pieces
    ]
    return Expansion(
        statement.text, text(_in_decimals(probe, _written(pieces))), tuple(found), "; ".join(notes) or None
    )


def expansion_of(probe: Probe, terms: int) -> tuple[Node, bool]:
    """Of the left side, and whether all of it was recognised."""
    tree = _written(_pieces(probe, terms))
    return tree, _is_exact(probe, tree)


def _is_exact(probe: Probe, tree: Node) -> bool:
    return not free_symbols(tree) & set(probe.given)


def _in_decimals(probe: Probe, tree: Node) -> Node:
    digits = {
        name: numeral(x, max(min(held_digits(x) - 1, _MOST_DIGITS), 1)) for name, x in probe.given.items()
    }
    return substitute(tree, {name: symbol(written) for name, written in digits.items()})


def _rest(probe: Probe, pieces: list[_Piece]) -> Node:
    return Node("-", (probe.statement.left, added(piece.node for piece in pieces)))


def _over_last(probe: Probe, pieces: list[_Piece]) -> Node:
    return Node("/", (_rest(probe, pieces), pieces[-1].node))


def _pieces(probe: Probe, terms: int) -> list[_Piece]:
    pieces: list[_Piece] = []
    while len(pieces) < terms and seconds_left() > 0:
        rest = _rest(probe, pieces)
        with precision(_BITS):
            if not (found := _leading(probe, rest, [piece.factor for piece in pieces[-1:]])):
                break
            factor, term = found
            count = len(pieces)
            for value, powers in islice(
                _series(probe, Node("/", (rest, factor)), term, terms - count), terms - count
            ):
                first = next((piece for piece in pieces if piece.factor == factor), None)
                form = _coefficient(probe, value, factor, first)
                if (
                    len(pieces) > count
                    and _is_exact(probe, _written(pieces))
                    and not _is_exact(probe, form)
                    and len(pieces) - count > 3
                ):
                    break  # with the exact terms taken away, the next fit gives it more digits
                pieces.append(_Piece(form, factor, probe.path.monomial(powers), min(held_digits(value), 300)))
        if len(pieces) == count:
            break
    if not pieces:
        has_values = probe.value(probe.statement.left, probe.path.rung(4 + probe.onset)).is_finite()
        cause = "the values oscillate or do not settle" if has_values else probe.obstacle
        raise Undecided(f"no expansion was found: {cause}")
    if probe.path.whole:
        tree = _over_last(probe, pieces[:1])
        samples = probe.samples(
            tree, probe.path.window(240 * math.exp(probe.onset), 1.4, 1), 4, 3, probe.negligible
        )
        if samples and strays(probe, _over_last(probe, pieces), samples, 0.5):
            raise Undecided(f"the expansion differs with {probe.path.name} mod 12: expand each residue apart")
    return pieces


def _sign(probe: Probe, tree: Node) -> Node:
    """(−1)ⁿ if the values alternate."""
    start = probe.path.rung(4.5 + probe.onset)
    values = [probe.value(tree, start + k, 2) for k in range(3)] if probe.path.whole else []
    alternates = values and values[0] * values[1] < 0 and values[1] * values[2] < 0
    return Node("^", (number(-1), symbol(probe.path.name))) if alternates else ONE


def _number(probe: Probe, value: arb, hints: Sequence[Known] = ()) -> Node:
    """Its closed form, or a name for the ball."""
    if (form := closed_form(value, [*probe.hints, *hints])) is not None:
        return form
    probe.given[name := f"#c{len(probe.given)}"] = abs(value)
    return product(number(1 if value > 0 else -1), symbol(name))


def _coefficient(probe: Probe, value: arb, factor: Node, first: _Piece | None) -> Node:
    """As a multiple of the first with the same factor, if that is likelier to be recognised."""
    if first is None:
        bases = [part.args[0] for part in walk(factor) if part.head == "^" and not free_symbols(part.args[0])]
        return _number(probe, value, [(base, probe.constant(base, _BITS)) for base in bases])
    ratio = value / probe.constant(first.coefficient, _BITS)
    if first.factor == ONE and rational(value) is None and (exact := rational(ratio)) is not None:
        return product(number(exact), first.coefficient)
    return _number(probe, value) if first.factor == ONE else product(_number(probe, ratio), first.coefficient)


def _leading(probe: Probe, tree: Node, earlier: list[Node]) -> tuple[Node, Term] | None:
    """A factor, found term by term from log |tree|, and the powers and logarithms that are left."""
    factor = _sign(probe, tree)
    for _ in range(7):
        for tried in dict.fromkeys([*earlier, factor]):
            term = first_term(probe, rest := Node("/", (tree, tried)))
            if term and all(isinstance(power, Fraction) for power in term.powers):
                return tried, term
        earlier = []
        term = first_term(probe, Node("log", (Node("abs", (rest,)),)))
        powers = [power for power in term.powers if isinstance(power, Fraction)] if term else []
        if not term or term.coefficient is None or term.growth <= 0 or len(powers) < len(term.powers):
            return None
        factor = product(factor, _exponential(probe, term.coefficient, powers))
    return None


def _exponential(probe: Probe, coefficient: arb, powers: list[Fraction]) -> Node:
    """exp(coefficient·monomial), as n^(c·n) or ρⁿ where it is one."""
    path = probe.path
    while not powers[-1]:
        powers = powers[:-1]
    if len(powers) > 1 and powers[-1] == 1:
        base = path.monomial([Fraction(level == len(powers) - 2) for level in range(len(powers) - 1)])
        return Node("^", (base, product(_number(probe, coefficient), path.monomial(powers[:-1]))))
    if powers == [1] and (
        closed_form(coefficient.exp(), probe.hints) or not closed_form(coefficient, probe.hints)
    ):
        base = _number(probe, coefficient.exp())
        if rational(coefficient) is None:
            return Node("^", (base, path.monomial(powers)))
    return Node("exp", (product(_number(probe, coefficient), path.monomial(powers)),))


def _series(probe: Probe, tree: Node, first: Term, wanted: int) -> Iterator[tuple[arb, list[Fraction]]]:
    """The coefficients that one long fit resolves, with their powers. Failing that, the first term."""
    assert first.coefficient is not None
    path, start = probe.path, 4 * math.exp(min(probe.onset, 600))
    top, logs, *deeper = (*(power for power in first.powers if isinstance(power, Fraction)), Fraction(0))
    series = None
    if logs in (0, 1, 2, 3) and not any(deeper):
        if probe.has_quadrature:
            stops, digits = path.window(start, 2, 14 + 2 * wanted), 30 + 6 * wanted
        elif any(part.head == "law" for part in probe.parts):
            stops, digits = path.window(start, 1.4 if probe.doubles else 1.15, 36), 80
        else:
            stops, digits = path.window(start, 1.06 if probe.is_dear else 1.25, min(40 + 3 * wanted, 76)), 280
        samples = probe.samples(Node("/", (tree, path.monomial([top]))), stops, min(digits, 280), 6)
        series = fitted(resolved(samples), logs=int(logs))
    if not series or not series.get((Fraction(0), int(logs)), arb.nan()).overlaps(first.coefficient):
        series = {}
    lead = min(
        first.coefficient, series.get((Fraction(0), int(logs)), first.coefficient), key=lambda x: x.rad()
    )
    yield lead, [top, logs, *deeper]
    size = abs(lead)
    for (power, count), value in series.items():
        if (power, count) >= (0, logs) or (value.contains(0) and value.rad() < 1e-8 * size):
            continue
        if held_digits(value) < 3:
            return
        yield value, [top + power, Fraction(count)]
        size = abs(value)


def _written(pieces: list[_Piece]) -> Node:
    """Terms that share a factor, or an irrational coefficient, stand in one bracket."""
    groups: dict[Node, list[_Piece]] = {}
    for piece in pieces:
        groups.setdefault(piece.factor, []).append(piece)
    parts = []
    for factor, (first, *others) in groups.items():
        ratios = [factors(quotient(piece.coefficient, first.coefficient)) for piece in others]
        is_irrational = factors(first.coefficient)._replace(ratio=Fraction(1)) != Factors()
        if others and (factor != ONE or (is_irrational and all(r == Factors(r.ratio) for r in ratios))):
            bracket = added([ONE, *(quotient(piece.node, first.node) for piece in others)])
            parts.append(Node("*", (first.node, bracket)))
        else:
            parts += [piece.node for piece in (first, *others)]
    return added(parts)
