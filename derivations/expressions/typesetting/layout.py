"""How sums, products and powers are laid out, whatever they are drawn in."""

from collections.abc import Sequence
from typing import Any

import sympy as sp
from sympy.printing.precedence import PRECEDENCE, precedence
from sympy.printing.printer import Printer

from ..functions import Special
from .names import is_word
from .order import LARGE, is_divisor, ordered_factors, ordered_terms

# A longer exponent is unreadable as a superscript.
_MOST_OPERATIONS = 5
# These need no bracket under an exponent.
_CLOSED = (sp.Symbol, sp.NumberSymbol, Special, sp.Abs, sp.floor, sp.ceiling, sp.binomial, sp.gamma)


class Typesetter(Printer):
    """A base for one of sympy's printers, which draws the pieces and whatever is not arithmetic."""

    def __init__(self, formula: sp.Basic, **settings: Any) -> None:
        super().__init__(settings)
        self._on_one_line = False
        self._e_is_taken = any(symbol.name == "e" for symbol in formula.atoms(sp.Symbol))

    def row(self, parts: Sequence[Any]) -> Any:
        raise NotImplementedError

    def operator(self, sign: str) -> Any:
        """One of " + ", " − ", "−", "/", and the products " " and "·"."""
        raise NotImplementedError

    def bracket(self, inner: Any) -> Any:
        raise NotImplementedError

    def fraction(self, above: Any, below: Any) -> Any:
        raise NotImplementedError

    def root(self, radicand: sp.Expr) -> Any:
        raise NotImplementedError

    def power(self, base: Any, exponent: Any) -> Any:
        raise NotImplementedError

    def call(self, function: type, arguments: Sequence[sp.Basic]) -> Any:
        raise NotImplementedError

    def _print(self, expression: Any, **settings: Any) -> Any:
        if isinstance(expression, sp.UnevaluatedExpr):
            return self._print(expression.args[0])
        if isinstance(expression, sp.Add):
            return self._sum(ordered_terms(expression))
        if isinstance(expression, sp.Mul) or (isinstance(expression, sp.Pow) and is_divisor(expression)):
            return self._sum([expression])
        if isinstance(expression, sp.Rational) and (expression.q > 1 or expression < 0):
            return self._sum([expression])
        if isinstance(expression, sp.exp) and (
            self._e_is_taken or sp.count_ops(expression.exp) > _MOST_OPERATIONS
        ):
            return self.call(sp.exp, expression.args)
        if isinstance(expression, sp.Pow | sp.exp):
            return self._power(expression.base, expression.exp)
        if isinstance(expression, Special):
            return self.call(type(expression), expression.args)
        if isinstance(expression, sp.InverseLaplaceTransform):  # sympy would miss a subclass
            return self._print_InverseLaplaceTransform(expression)
        return super()._print(expression, **settings)

    def _sum(self, terms: Sequence[sp.Expr]) -> Any:
        parts = []
        for i, term in enumerate(terms):
            negative = sum(bool(f.is_Number and f.is_extended_negative) for f in sp.Mul.make_args(term)) % 2
            if i or negative:
                parts.append(self.operator((" − " if i else "−") if negative else " + "))
            parts.append(self._product(term, bare=not negative))
        return self.row(parts)

    def _product(self, product: sp.Expr, bare: bool) -> Any:
        """Without its sign."""
        size = abs(sp.Mul(*(f for f in sp.Mul.make_args(product) if f.is_Number)))
        size, factors = _under_one_root(size, [f for f in ordered_factors(product) if not f.is_Number])
        top, bottom = size.as_numer_denom() if size.is_Rational else (size, sp.S.One)
        below = [bottom] * (bottom != 1) + [_inverse(factor) for factor in factors if is_divisor(factor)]
        above = [top] * (top != 1) + [factor for factor in factors if not is_divisor(factor)]
        beside = _beside(above, below) if below and not self._on_one_line else []
        above = [factor for factor in above if factor not in beside] or [sp.S.One]
        if not below:
            return self._factors(above, bare)
        if self._on_one_line:
            divisor = (
                self._factors(below, False) if len(below) == 1 else self.bracket(self._factors(below, True))
            )
            return self.row([self._factors(above, False), self.operator("/"), divisor])
        parts = [self.fraction(self._factors(above, True), self._factors(below, True))]
        if beside:
            parts += [self._times(sp.S.One, beside[0]), self._factors(beside, False)]
        return self.row(parts)

    def _factors(self, factors: Sequence[sp.Expr], bare: bool) -> Any:
        parts = []
        for i, factor in enumerate(map(_released, factors)):
            if isinstance(factor, LARGE):
                loose = i < len(factors) - 1 or self._on_one_line
            else:
                loose = factor.is_Mul or precedence(factor) <= PRECEDENCE["Mul"] or is_divisor(factor)
            drawn = self._print(factor)
            parts += [self._times(factors[i - 1], factor)] if i else []
            parts.append(self.bracket(drawn) if loose and not (bare and len(factors) == 1) else drawn)
        return self.row(parts)

    def _times(self, before: sp.Expr, factor: sp.Expr) -> Any:
        """A numeral needs a dot before it, and so does a word, which needs one after it too."""
        numeral = isinstance(factor, sp.Pow | sp.factorial) and factor.args[0].is_Number
        word = any(f.is_Symbol and is_word(f.name) for f in (before, factor.as_base_exp()[0]))
        return self.operator("·" if word or (numeral and sp.S.Half not in factor.args) else " ")

    def _power(self, base: sp.Expr, exponent: sp.Expr) -> Any:
        if exponent == sp.S.Half:
            return self.root(base)
        base, drawn = _released(base), self._print(base)
        closed = isinstance(base, _CLOSED) or (base.is_Integer and base >= 0)
        before, self._on_one_line = self._on_one_line, True
        raised = self._print(exponent)
        self._on_one_line = before
        return self.power(drawn if closed else self.bracket(drawn), raised)


def as_printed(expression: sp.Basic) -> sp.Basic:
    """A printed number such as 6.35 is held as a fraction, but shown as it was printed."""
    decimal = expression.is_Rational and expression.q > 1 and not 10**9 % expression.q
    return sp.Float(expression, 15) if decimal else expression


def _released(expression: sp.Expr) -> sp.Expr:
    return _released(expression.args[0]) if isinstance(expression, sp.UnevaluatedExpr) else expression


def _beside(above: Sequence[sp.Expr], below: Sequence[sp.Expr]) -> list[sp.Expr]:
    """The factors that follow a fraction: sums and integrals, and tall ones unless they are all it has."""
    tall = [factor for factor in above if isinstance(factor, sp.exp) or _is_tall(factor)]
    if len(tall) == len(above) or any(_is_tall(factor) and not factor.has(sp.gamma) for factor in below):
        return [factor for factor in above if isinstance(factor, LARGE)]
    return tall


def _is_tall(factor: sp.Expr) -> bool:
    """Whether it holds a fraction, but for one in an exponent."""
    if isinstance(factor, LARGE) or is_divisor(factor) or (factor.is_Rational and not factor.is_Integer):
        return True
    return any(map(_is_tall, factor.args[:1] if factor.is_Pow else factor.args))


def _inverse(divisor: sp.Expr) -> sp.Expr:
    return divisor.base if divisor.exp == -1 else sp.Pow(divisor.base, -divisor.exp, evaluate=False)


def _under_one_root(size: sp.Expr, factors: list[sp.Expr]) -> tuple[sp.Expr, list[sp.Expr]]:
    """Sympy takes 1/√(2πn) apart into √2/(2√π√n). This puts it together again."""
    roots = [f for f in factors if f.is_Pow and abs(f.exp) == sp.S.Half and f.exp.is_Rational]
    unsure = [root for root in roots if not root.base.is_nonnegative]
    if len(unsure) > 1:  # √a·√b is not √(ab) if both are negative
        roots = [root for root in roots if root not in unsure]
    exponents = {}
    for root in roots:
        lowered = root.base.is_Integer and root.exp > 0 and size.is_Rational and size.q % root.base == 0
        size, exponents[root] = (size * root.base, -root.exp) if lowered else (size, root.exp)
    # Roots above and below the line join, unless one side has only numbers or the sign below is in doubt.
    sides = {exponents[root] for root in roots if not root.is_number}
    join = len(sides) == 2 and not any(root.exp < 0 for root in unsure if root in roots)
    for side in (sp.S.Half,) if join else (sp.S.Half, -sp.S.Half):
        if group := [root for root in roots if join or exponents[root] == side]:
            parts = (
                part for root in group for part in sp.Mul.make_args(root.base ** (exponents[root] / side))
            )
            whole = sp.Pow(sp.Mul(*parts, evaluate=False), side, evaluate=False)
            factors = [whole if f is group[-1] else f for f in factors if f not in group[:-1]]
    return size, factors
