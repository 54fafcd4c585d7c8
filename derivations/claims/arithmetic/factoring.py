"""Normal forms as polynomials in their atoms: common denominators, factors, and powers of one symbol."""

import math
from fractions import Fraction

from flint import fmpq, fmpq_mpoly_ctx

from ..functions.numbers import Unsupported
from ..functions.record import Function
from .budget import spend
from .normal import (
    COS,
    EXACT_PI,
    PARITY,
    SIN,
    Atom,
    Exact,
    Exponent,
    Polynomial,
    Product,
    collected,
    ordered,
    raised,
    terms,
    wave,
)

#: Bases with their exponents.
Factorisation = list[tuple[Exact, Exponent]]
#: A polynomial of a higher degree is not factored.
_MOST_DEGREE = 60


def _common(value: Polynomial) -> list[tuple[Atom, Exponent]]:
    """The atoms that divide every term, or that stand in some denominator, with their least exponents."""
    rows = [dict(term) for term in value.terms]
    least = (
        (atom, min(row.get(atom, 0) for row in rows)) for atom in sorted(value.atoms, key=lambda a: a.key)
    )
    return [(atom, exponent) for atom, exponent in least if exponent]


def _divided(value: Polynomial, factors: list[tuple[Atom, Exponent]]) -> Exact:
    total: Exact = fmpq(0)
    for term, c in value.terms.items():
        exponents = dict(term)
        for atom, exponent in factors:
            exponents[atom] = exponents.get(atom, 0) - exponent
        total += math.prod((atom.to(exponent) for atom, exponent in exponents.items() if exponent), start=c)
    return total


def has_denominator(value: Exact) -> bool:
    return type(value) is Polynomial and value.has_denominator


def vanishes(value: Exact) -> bool:
    """Whether it is 0 once it is put over a common denominator."""
    while has_denominator(value) and len(value.terms) > 1:
        value = _divided(value, [factor for factor in _common(value) if factor[1] < 0])
    return type(value) is fmpq and not value


def factored(value: Exact) -> tuple[fmpq, Factorisation]:
    """A rational, and bases that are lone atoms or irreducible sums."""
    exponents: dict[Exact, Exponent] = {}
    while type(value) is Polynomial and (common := _common(value)):
        for atom, exponent in common:
            base = atom.to() if atom.function or not atom.arguments else atom.arguments[0]
            exponents[base] = exponents.get(base, 0) + exponent
        value = _divided(value, common)
    if type(value) is Polynomial:
        value, factors = _irreducible(value)
        for base, count in factors:
            exponents[base] = exponents.get(base, 0) + count
    return value, [(base, exponent) for base, exponent in exponents.items() if exponent]


def _irreducible(value: Polynomial) -> tuple[fmpq, Factorisation]:
    """By flint, with each atom's least root as an indeterminate."""
    spend(100 + 20 * len(value.terms))
    atoms = sorted(value.atoms, key=lambda atom: atom.key)
    rows = [dict(term) for term in value.terms]
    roots = [math.lcm(*(row.get(atom, 0).denominator for row in rows)) for atom in atoms]
    degrees = [tuple(int(row.get(a, 0) * root) for a, root in zip(atoms, roots, strict=True)) for row in rows]
    if max(map(sum, degrees)) > _MOST_DEGREE:
        return fmpq(1), [(value, 1)]
    ring = fmpq_mpoly_ctx.get(("x", len(atoms)), "lex")
    content, factors = ring.from_dict(dict(zip(degrees, value.terms.values(), strict=True))).factor()

    def term_of(degree: tuple[int, ...]) -> Product:
        powers = (Fraction(int(count), root) for count, root in zip(degree, roots, strict=True))
        return tuple(
            (a, p.numerator if p.denominator == 1 else p) for a, p in zip(atoms, powers, strict=True) if p
        )

    found = [(collected((term_of(d), c) for d, c in factor.terms()), int(count)) for factor, count in factors]
    return fmpq(content), sorted(found, key=lambda factor: str(factor[0]))


def simplified(value: Exact) -> Exact:
    """With the factors that its numerator and denominator share cancelled."""
    if not has_denominator(value):
        return value
    content, factors = factored(value)
    return math.prod((raised(base, exponent) for base, exponent in factors), start=content)


def by_powers(value: Exact, name: str) -> list[Exact]:
    """Its coefficients as a polynomial in the symbol, from the constant up; or `Unsupported`."""
    rows: dict[int, list[tuple[Product, fmpq]]] = {}
    for term, c in terms(value).items():
        varying = [(atom, exponent) for atom, exponent in term if name in atom.symbols]
        degree = varying[0][1] if varying else 0
        if len(varying) > 1 or (
            varying and not (varying[0][0].name and type(degree) is int and 0 < degree <= _MOST_DEGREE)
        ):
            raise Unsupported(f"it is no polynomial in {name}")
        rows.setdefault(int(degree), []).append((tuple(f for f in term if f not in varying), c))
    return [collected(rows.get(degree, ())) for degree in range(max(rows, default=0) + 1)]


def _parted(value: Exact, name: str) -> tuple[Exact, Exact]:
    """The terms that depend on the symbol, and the others."""
    varying = collected((t, c) for t, c in terms(value).items() if any(name in a.symbols for a, _ in t))
    return varying, value - varying


def fourier(value: Exact, name: str) -> dict[Exact, dict[Function, Exact]]:
    """The coefficients of the cosine and the sine of each angle in the symbol, 0 included; or `Unsupported`.

    A factor (−1)ⁿ counts as πn in the angle.
    """
    found: dict[Exact, dict[Function, Exact]] = {}
    for term, c in terms(value).items():
        varying = [atom for atom, _ in term if name in atom.symbols and atom.function is not PARITY]
        half_turns = sum(
            (EXACT_PI * a.arguments[1] for a, _ in term if name in a.symbols and a not in varying), fmpq(0)
        )
        rest = collected([(tuple(factor for factor in term if name not in factor[0].symbols), c)])
        if len(varying) > 1 or (varying and varying[0].function not in (SIN, COS)):
            raise Unsupported(f"it is no sum of sines and cosines in {name}")
        angle, shift = _parted(varying[0].arguments[0], name) if varying else (fmpq(0), fmpq(0))
        cos, sin = wave(COS, shift), wave(SIN, shift)
        way = -1 if angle and ordered(angle)[0][1] < 0 else 1
        cos, sin = (sin, cos) if varying and varying[0].function is SIN else (cos, -sin)
        row = found.setdefault(angle * way + half_turns, {COS: fmpq(0), SIN: fmpq(0)})
        row[COS], row[SIN] = row[COS] + rest * cos, row[SIN] + rest * sin * way
    return found
