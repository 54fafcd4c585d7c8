"""The coefficient that a formula has, from its series, beside the one that the numbers ask for."""

import re
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import sympy as sp
from flint import arb

from ...claims.arithmetic.budget import OutOfBudget, allowance
from ...claims.arithmetic.forms import Forms
from ...claims.arithmetic.normal import symbols
from ...claims.arithmetic.points import Points
from ...claims.arithmetic.recognition import simple_fraction
from ...claims.arithmetic.writing import tree_of
from ...claims.estimate.constants import closed_form
from ...claims.estimate.words import numeral
from ...claims.functions.numbers import NoValue, ball, rational
from ...claims.prove.translation import from_sympy
from ...claims.series.approach import Approach, counts
from ...claims.series.path import Path
from ...claims.series.scale import Monomial
from ...claims.syntax.factors import product
from ...claims.syntax.tree import INFINITY, ZERO, Node, number, text
from ...expressions.precise import Undecided
from .approach import OrderGrid

#: The work that a series may take, and how many counts of terms are tried to reach the one that is wanted.
_BUDGET, _TRIES = 3e6, 5
#: An exact form that is longer than this is given as a decimal. So is one that has a double's many digits.
_MOST_CHARACTERS, _DOUBLE = 40, re.compile(r"\d{15}")
#: A coefficient that is off by a smaller share than this may have been rounded to a double.
_ROUNDING = 1e-14
#: A coefficient is 0 if it is so to within this share of the one that was written.
_VANISHING = 1e-6


def written_coefficient(
    formula: sp.Expr, grid: OrderGrid, to_zero: bool, powers: Sequence[Any], relative: bool
) -> Node | None:
    """That of these powers of t and its logarithms; if `relative`, in the formula over its leading term."""
    forms = Forms(Points(), {})
    approach = Approach(Path(grid.along, ZERO if to_zero else INFINITY, 1), forms, ())
    with suppress(NoValue, OutOfBudget, TypeError), allowance(_BUDGET):
        tree = from_sympy(_along(formula, grid))
        for count in counts(4, _TRIES) if tree.free <= {grid.along} else ():
            series, wanted, unit = approach.expanded(tree, count), Monomial.of([*map(rational, powers)]), 1
            if relative and series.terms:
                wanted, unit = wanted * series.terms[0][0], series.terms[0][1] if any(powers) else 1
            if series.order is None or approach.scale.compare(wanted, series.order) > 0:
                found = forms.divide(dict(series.terms).get(wanted, rational(0)), rational(unit))
                return None if symbols(found) else tree_of(found)
    return None


def _along(formula: sp.Expr, grid: OrderGrid) -> sp.Expr:
    """With each other coordinate as the power of the size that it is."""
    last, size = grid.given[-1], sp.Symbol(grid.along, positive=True)
    values = {grid.along: size}
    for name, power in grid.powers.items():
        if power is not None and name in map(str, formula.free_symbols):
            values[name] = _exact(last[name]) * (size / _exact(last[grid.along])) ** sp.Rational(power)
    return formula.xreplace({symbol: values.get(symbol.name, symbol) for symbol in formula.free_symbols})


def _exact(value: Any) -> sp.Expr:
    """A float is the decimal that its author wrote."""
    return value if isinstance(value, sp.Expr) else sp.Rational(str(value))


def wrong_term(name: str | None, excess: arb, written: Node | None, relative: bool) -> str:
    """In words, from the coefficient of the error. With no name, the relative error is constant."""
    value = ball(Points().evaluate(written or ZERO, {}))
    if abs(excess) < _ROUNDING * abs(value if name and value != 0 else 1):
        off = numeral(excess, 2)
        raise Undecided(f"the {name or 'leading'} term is off by {off}, as if a float had rounded it")
    found = value - excess if name else value / (1 + excess)
    if written is None or not found.is_finite():  # the formula may be of a smaller order than the value
        error = "relative error" if relative else "error"
        return f"the {error} has a {name or 'constant'} term, with the coefficient {_named(excess)}"
    if found.contains(0):
        right = "0" if abs(found) < _VANISHING * abs(value) else f"0 within {numeral(abs(found).upper(), 1)}"
    elif value != 0 and (factor := simple_fraction(found / value)):
        right = _shown(product(number(factor), written), found)
    else:
        right = _named(found)
    share = "as a share of the leading term, " if relative and name else ""
    return f"{share}the {name or 'leading'} coefficient is {right}; you wrote {_shown(written, value)}"


def _named(value: arb) -> str:
    """Exactly, if its digits show which number it is."""
    return _shown(closed_form(value), value)


def _shown(form: Node | None, value: arb) -> str:
    exact = "" if form is None else text(form)
    return exact if 0 < len(exact) <= _MOST_CHARACTERS and not _DOUBLE.search(exact) else numeral(value)
