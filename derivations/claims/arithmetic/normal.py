"""A normal form for exact expressions: a sum of rational multiples of products of atoms to rational powers.

An atom is a symbol, a prime, a call, or a sum that stands under a root or in a denominator. Products of sines
and cosines become sums, so that a term has at most one. Every rewriting here is an identity wherever its
parts have values. So a form that is 0 shows an identity, while an identity that is missed only loses a proof.
"""

import math
from collections.abc import Callable, Iterable
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import Any, ClassVar, NamedTuple, TypeAlias
from weakref import WeakValueDictionary

from flint import fmpq, fmpz

from ..functions.numbers import Overflow, rational
from ..functions.record import Function
from ..functions.table import FUNCTIONS
from ..syntax.tree import Node, text
from .budget import spend, unmetered
from .walker import Arithmetic

#: An `fmpq`, or a `Polynomial` that is not a rational.
Exact: TypeAlias = Any
Exponent = int | Fraction
#: Atoms with their exponents, in the order of their keys.
Product = tuple[tuple["Atom", Exponent], ...]

EXP, LOG, SIN, COS, ABS, FLOOR = (FUNCTIONS[name, 1] for name in ("exp", "log", "sin", "cos", "abs", "floor"))
#: As an atom it is (−1)ⁿ, for an integer symbol n.
PARITY = FUNCTIONS["power", 2]
#: The longest rational that a power may make, in bits.
_MOST_BITS = 2**20
#: Factors of more bits than this are not looked for, and what is left counts as one prime.
_SMOOTH_BITS = 20

#: The cost of a product of two sines or cosines. So many such products are likely to be cached.
_WAVES_COST, _CACHED_WAVES = 150, 32


class Lattice(NamedTuple):
    """The numbers residue + j·period, for integers j."""

    period: int = 1
    residue: Fraction = Fraction(0)


class Atom:
    """There is one object for each key, so that atoms compare by identity."""

    _known: ClassVar["WeakValueDictionary[str, Atom]"] = WeakValueDictionary()
    key: str
    #: A symbol has a name, and a lattice if it takes only those values.
    name: str | None = None
    lattice: Lattice | None = None
    #: A call has a function and arguments. A prime or a sum has only its base, as its one argument.
    function: Function | None = None
    arguments: tuple[Exact, ...] = ()
    #: A constant sum or integral has only its tree.
    tree: Node | None = None
    symbols: frozenset[str] = frozenset()

    @classmethod
    def of(cls, key: str, **fields: Any) -> "Atom":
        if (atom := cls._known.get(key)) is None:
            atom = cls._known[key] = cls()
            vars(atom).update(fields, key=key)
        return atom

    @cached_property
    def is_sum(self) -> bool:
        return self.function is None and bool(self.arguments) and type(self.arguments[0]) is Polynomial

    @cached_property
    def is_prime(self) -> bool:
        return self.function is None and bool(self.arguments) and not self.is_sum

    @property
    def is_integer(self) -> bool:
        return self.function in (FLOOR, PARITY) or (
            self.lattice is not None and self.lattice.residue % 1 == 0
        )

    def to(self, exponent: Exponent = 1) -> Exact:
        return _normal([(self, exponent)])


class Polynomial:
    def __init__(self, terms: dict[Product, fmpq]) -> None:
        self.terms = terms

    @cached_property
    def key(self) -> str:
        return "+".join(sorted(f"{c}*{term_key(term)}" for term, c in self.terms.items()))

    @cached_property
    def atoms(self) -> frozenset[Atom]:
        return frozenset(atom for term in self.terms for atom, _ in term)

    @cached_property
    def symbols(self) -> frozenset[str]:
        return frozenset().union(*(atom.symbols for atom in self.atoms))

    @cached_property
    def has_denominator(self) -> bool:
        return any(atom.is_sum and exponent < 0 for term in self.terms for atom, exponent in term)

    @cached_property
    def _waves(self) -> int:
        return sum(atom.function in (SIN, COS) for term in self.terms for atom, _ in term)

    def __hash__(self) -> int:
        return hash(self.key)

    def __eq__(self, other: object) -> bool:
        return type(other) is Polynomial and self.terms == other.terms

    def __repr__(self) -> str:
        return self.key

    def __neg__(self) -> "Polynomial":
        return Polynomial({term: -c for term, c in self.terms.items()})

    def __add__(self, other: Exact) -> Exact:
        return collected([*self.terms.items(), *terms(other).items()])

    def __sub__(self, other: Exact) -> Exact:
        return self + -other

    def __rsub__(self, other: Exact) -> Exact:
        return -self + other

    def __mul__(self, other: Exact) -> Exact:
        if type(other) is not Polynomial:
            return Polynomial({term: c * other for term, c in self.terms.items()}) if other else fmpq(0)
        spend(
            3 * len(self.terms) * len(other.terms)
            + _WAVES_COST * max(0, self._waves * other._waves - _CACHED_WAVES)
        )
        return collected(
            (term, c * d * e)
            for s, c in self.terms.items()
            for t, d in other.terms.items()
            for term, e in _product(s, t)
        )

    __radd__, __rmul__ = __add__, __mul__


def terms(value: Exact) -> dict[Product, fmpq]:
    return value.terms if type(value) is Polynomial else {(): fmpq(value)} if value else {}


def ordered(value: Exact) -> list[tuple[Product, fmpq]]:
    return sorted(terms(value).items(), key=lambda item: term_key(item[0]))


def symbols(value: Exact) -> frozenset[str]:
    return value.symbols if type(value) is Polynomial else frozenset()


def term_key(term: Product) -> str:
    """flint writes the exponents, as Python refuses an integer of thousands of digits."""
    return "*".join(f"{atom.key}^{rational(exponent)}" for atom, exponent in term)


def collected(items: Iterable[tuple[Product, fmpq]]) -> Exact:
    total: dict[Product, fmpq] = {}
    for term, c in items:
        total[term] = total[term] + c if term in total else c
    total = {term: c for term, c in total.items() if c}
    return Polynomial(total) if len(total) > (() in total) else total.get((), fmpq(0))


def symbol(name: str, lattice: Lattice | None = None) -> Polynomial:
    key = name if lattice is None else f"{name} in {lattice.residue}+{lattice.period}Z"
    return Polynomial({((Atom.of(key, name=name, lattice=lattice, symbols=frozenset([name])), 1),): fmpq(1)})


def call_atom(function: Function | None, *arguments: Exact) -> Atom:
    # The address tells apart two functions that users gave one name.
    name = "" if function is None else f"{function.name} {id(function)}"
    key = f"~{name}({', '.join(map(str, arguments))})"
    used = frozenset().union(*map(symbols, arguments))
    return Atom.of(key, function=function, arguments=arguments, symbols=used)


def opaque(tree: Node) -> Polynomial:
    """A constant that is known by its tree alone."""
    return Polynomial({((Atom.of(f"~~{text(tree)} {hash(tree)}", tree=tree), 1),): fmpq(1)})


def is_opaque(value: Exact) -> bool:
    """Whether some part of it is known only by its tree."""
    atoms = value.atoms if type(value) is Polynomial else ()
    return any(atom.tree or any(map(is_opaque, atom.arguments)) for atom in atoms)


PI_ATOM = call_atom(FUNCTIONS["pi", 0])
EXACT_PI = Polynomial({((PI_ATOM, 1),): fmpq(1)})


@lru_cache(maxsize=2**16)
def _product(one: Product, other: Product) -> tuple[tuple[Product, fmpq], ...]:
    with unmetered():
        return tuple(terms(_normal([*one, *other])).items())


def _normal(factors: Iterable[tuple[Atom, Exponent]]) -> Exact:
    exponents: dict[Atom, Exponent] = {}
    waves: list[Atom] = []
    for atom, exponent in factors:
        if atom.function in (SIN, COS):
            waves.append(atom)
        else:
            exponents[atom] = exponents.get(atom, 0) + exponent
    outside: Exact = fmpq(1)
    kept: list[tuple[Atom, Exponent]] = [(waves[0], 1)] if len(waves) == 1 else []
    for atom, exponent in exponents.items():
        if atom.is_prime or (atom.is_sum and exponent >= 1):
            outside *= integer_power(atom.arguments[0], exponent // 1)
            exponent %= 1
        elif atom.function is PARITY:
            exponent %= 2
        if exponent:
            kept.append((atom, exponent.numerator if exponent.denominator == 1 else exponent))
    if len(waves) == 2:
        outside *= _product_to_sum(*waves)
    return outside * collected([(tuple(sorted(kept, key=lambda factor: factor[0].key)), fmpq(1))])


def integer_power(base: Exact, n: int) -> Exact:
    """Of a rational, or for n ≥ 0."""
    if type(base) is fmpq:
        if abs(base) in (0, 1):
            return base ** (n and 2 - n % 2)
        if base.height_bits() * abs(n) > _MOST_BITS:
            raise Overflow("a rational is too long")
        return base**n
    result: Exact = fmpq(1)
    for bit in bin(n)[2:]:
        result = result * result * base if bit == "1" else result * result
    return result


def raised(base: Exact, exponent: Exponent) -> Exact:
    """The power of a base that is not split further. Under a root it must not be negative."""
    if exponent.denominator == 1 and (
        type(base) is fmpq or (exponent >= 0 and (exponent < 2 or lone_atom(base) is None))
    ):
        return integer_power(base, int(exponent))
    if type(base) is fmpq:
        return _normal((call_atom(None, fmpq(p)), count * exponent) for p, count in primes(base))
    if atom := lone_atom(base):
        return atom.to(exponent)
    if exponent < 0 and exponent.denominator == 1 and (root := _square_root_in(base)):
        conjugate = collected((term, -c if root in term else c) for term, c in base.terms.items())
        return raised(conjugate, -exponent) * raised(base * conjugate, exponent)
    return call_atom(None, base).to(exponent)


def lone_atom(value: Polynomial) -> Atom | None:
    """The atom that is the whole value, if it may take any exponent."""
    (term, c), *others = value.terms.items()
    if others or c != 1 or len(term) > 1 or term[0][1] != 1 or term[0][0].function in (SIN, COS):
        return None
    return term[0][0]


def _square_root_in(value: Polynomial) -> tuple[Atom, Exponent] | None:
    """One root of a number that is made of rationals and square roots of primes alone."""
    factors = [factor for term, _ in ordered(value) for factor in term]
    return factors[0] if all(atom.is_prime and power == Fraction(1, 2) for atom, power in factors) else None


def primes(value: fmpq) -> list[tuple[int, int]]:
    """The factors of a positive rational, with their exponents."""
    spend(20 + value.height_bits())
    return [
        (int(p), sign * int(count))
        for sign, part in ((1, value.p), (-1, value.q))
        for p, count in fmpz(part).factor_smooth(_SMOOTH_BITS if part.bit_length() < 4000 else 8)
    ]


def wave(function: Function, angle: Exact) -> Exact:
    """The sine or cosine, with the multiples of π that can be taken out."""
    rest, turns, factor = _without_turns(angle)
    if rest and ordered(rest)[0][1] < 0:
        rest, turns, factor = -rest, -turns, -factor if function is SIN else factor
    if function is SIN:
        turns -= Fraction(1, 2)
    if (12 * turns).denominator != 1:  # only whole quarters are taken out
        quarters = Fraction(math.floor(2 * turns) if rest else round(2 * turns), 2)
        rest, turns = rest + EXACT_PI * rational(turns - quarters), quarters
    if not rest:
        return factor * _cosine(turns)
    way = -1 if ordered(rest)[0][1] < 0 else 1
    cos, sin = call_atom(COS, rest * way).to(), call_atom(SIN, rest * way).to() * way
    return factor * (cos * _cosine(turns) - sin * _cosine(turns - Fraction(1, 2)))


def _without_turns(angle: Exact) -> tuple[Exact, Fraction, Exact]:
    """The rest, the multiple of π, and the signs (−1)ⁿ that half turns of integer symbols make."""
    rest, turns, factor = [], Fraction(0), fmpq(1)
    for term, c in terms(angle).items():
        share, others = Fraction(int(c.p), int(c.q)), [factor for factor in term if factor != (PI_ATOM, 1)]
        if len(others) == len(term):
            rest.append((term, c))
            continue
        if not others:
            turns += share
            continue
        if len(others) == 1 and others[0][1] == 1 and (lattice := others[0][0].lattice):
            whole = Fraction(2 * math.ceil((share * lattice.period - 1) / 2), lattice.period)
            share, turns = share - whole, turns + whole * lattice.residue
        if all(atom.is_integer and type(power) is int and power > 0 for atom, power in others):
            halves = math.ceil(share - Fraction(1, 2))
            if halves % 2 == 0 or len(others) == 1:
                share -= halves
                factor *= _parity(others[0][0]) if halves % 2 else 1
        rest.append((term, rational(share)))
    return collected(rest), turns, factor


def _parity(atom: Atom) -> Exact:
    if atom.function is PARITY:
        return fmpq(-1)
    if atom.lattice and atom.lattice.period % 2 == 0:
        return fmpq(-1 if atom.lattice.residue % 2 else 1)
    return call_atom(PARITY, fmpq(-1), atom.to()).to()


@lru_cache(maxsize=256)
def _cosine(turns: Fraction) -> Exact:
    """cos(π·turns), for a multiple of 1/12."""
    twelfths = min(int(12 * turns) % 24, -int(12 * turns) % 24)
    if twelfths > 6:
        return -_cosine(1 - Fraction(twelfths, 12))
    with unmetered():
        root2, root3 = (raised(fmpq(n), Fraction(1, 2)) for n in (2, 3))
        quarters = [4, root2 * (root3 + 1), root3 * 2, root2 * 2, 2, root2 * (root3 - 1), 0]
    return quarters[twelfths] * fmpq(1, 4)


def _product_to_sum(one: Atom, other: Atom) -> Exact:
    (a,), (b,) = one.arguments, other.arguments
    if one.function is other.function:
        return (wave(COS, a - b) + wave(COS, a + b) * (1 if one.function is COS else -1)) * fmpq(1, 2)
    return (wave(SIN, a + b) + wave(SIN, a - b) * (1 if one.function is SIN else -1)) * fmpq(1, 2)


def evaluated(
    value: Exact, arithmetic: Arithmetic, given: Callable[[Atom], Any], known: dict[Atom, Any]
) -> Any:
    """The value in another arithmetic. `given` has those of the symbols, and None for an atom to work out."""

    def of_atom(atom: Atom) -> Any:
        if atom not in known and (found := given(atom)) is not None:
            known[atom] = found
        elif atom not in known and atom.tree:
            known[atom] = arithmetic.evaluate(atom.tree, {})
        elif atom not in known:
            parts = [evaluated(argument, arithmetic, given, known) for argument in atom.arguments]
            known[atom] = arithmetic.call(atom.function, parts) if atom.function else parts[0]
        return known[atom]

    total = fmpq(0)
    for term, c in terms(value).items():
        spend(arithmetic.cost * (1 + 2 * len(term)))
        for atom, exponent in term:
            factor = of_atom(atom)
            c = arithmetic.multiply(
                c, factor if exponent == 1 else arithmetic.power(factor, rational(exponent))
            )
        total = arithmetic.add(total, c)
    return total
