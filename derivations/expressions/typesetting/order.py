"""The order in which a paper would print terms and factors. Sympy forgets how they were typed."""

from typing import Any

import sympy as sp

LARGE = (sp.Sum, sp.Product, sp.Integral)
#: By custom these letters are counts, which come first: (2k + 1)z, and 2nc².
_COUNTS = "ijklmn"


def ordered_terms(total: sp.Expr) -> list[sp.Expr]:
    """The simplest first, so that a series runs from its leading term: 1 − 1/x + 3/x², or 1 − e⁻ˣ + Σ.

    But a number follows linear terms, as in 2k + 1; and a sum opens with a positive term if it has one.
    """
    terms = sorted(sp.Add.make_args(total), key=_simplicity)
    if terms[0].is_Number and all(_is_linear(term) for term in terms[1:]):
        terms = [*terms[1:], terms[0]]
    first = next((term for term in terms if not _is_negative(term)), terms[0])
    return sorted(terms, key=lambda term: term is not first)


def ordered_factors(product: sp.Expr) -> list[sp.Expr]:
    """Constants and counts; symbols, roots, brackets and functions; exponentials; sums and integrals."""

    def rank(factor: sp.Expr) -> tuple[Any, ...]:
        base, exponent = factor.args if factor.is_Pow else (factor, sp.S.One)
        is_count = all(symbol.name[0] in _COUNTS for symbol in base.free_symbols) and exponent.is_Integer
        return (
            isinstance(factor, LARGE),
            isinstance(factor, sp.exp),
            not (base.is_number and base.is_Atom),
            not (is_count or isinstance(base, sp.binomial)),
            not base.is_Atom,
            base.is_Function,
            exponent.is_Rational and not exponent.is_Integer,
            sp.count_ops(base),
            base.sort_key(),
        )

    return sorted(sp.Mul.make_args(product), key=rank)


def is_divisor(factor: sp.Expr) -> bool:
    return bool(isinstance(factor, sp.Pow) and factor.exp.is_Number and factor.exp.is_negative)


def _simplicity(term: sp.Expr) -> tuple[Any, ...]:
    rest = term.as_coeff_Mul()[1]
    return (
        term.has(*LARGE),
        term.has(sp.Function),
        not term.is_Number,
        _degree(term, -1),
        term.has(sp.Add),
        len(term.atoms(sp.Function)),
        _degree(term, 1),
        _is_negative(term),
        len(sp.Mul.make_args(rest)),
        sp.count_ops(rest),
        rest.sort_key(),
    )


def _degree(term: sp.Expr, side: int) -> sp.Expr:
    """The highest exponent in its numerator, or with the side −1 in its denominator."""
    exponents = (factor.as_base_exp()[1] for factor in sp.Mul.make_args(term) if not factor.is_number)
    return max([sp.S.Zero, *(side * exponent for exponent in exponents if exponent.is_Number)])


def _is_linear(term: sp.Expr) -> bool:
    return all(factor.is_Atom for factor in sp.Mul.make_args(term))


def _is_negative(term: sp.Expr) -> bool:
    return bool(term.as_coeff_Mul()[0].is_negative)
