"""Derivatives of normal forms, from the records."""

from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any

from flint import fmpq

from ..functions.numbers import Unsupported, precision, rational
from ..functions.record import Function
from .budget import spend, unmetered
from .forms import Forms
from .normal import Atom, Exact, collected, evaluated, symbol, terms
from .points import Points
from .walker import POSITIVE, Arithmetic

#: The table of a function's derivatives stops at one with more terms than this.
_MOST_TERMS = 300


def derivative(value: Exact, name: str, forms: Forms) -> Exact:
    """It holds wherever every part of the value is analytic."""
    total: Exact = fmpq(0)
    for term, c in terms(value).items():
        for atom, exponent in term:
            if name in atom.symbols:
                others = collected([(tuple(factor for factor in term if factor[0] is not atom), c)])
                lowered = atom.to(exponent - 1) if exponent != 1 else fmpq(1)
                total += others * lowered * _of_atom(atom, name, forms) * rational(exponent)
    return total


def _of_atom(atom: Atom, name: str, forms: Forms) -> Exact:
    if atom.name:
        return fmpq(1)
    *parameters, inner = (derivative(argument, name, forms) for argument in atom.arguments)
    if atom.function is None:
        return inner
    if any(parameters) or not atom.function.derivative:
        raise Unsupported(f"no derivative is known for {atom.function.name}")
    return forms.apply(atom.function.derivative, atom.function, atom.arguments) * inner


@lru_cache(maxsize=4096)
def _formal(function: Function, parameters: tuple[Exact, ...], order: int) -> Exact:
    """The derivative in the last argument, which is a symbol."""
    with unmetered(), precision(256):
        forms, name = Forms(Points(), {}, checked=False), function.arguments[-1]
        if order == 1:
            return forms.apply(str(function.derivative), function, [*parameters, symbol(name)])
        if len(terms(lower := _formal(function, parameters, order - 1))) > _MOST_TERMS:
            raise Unsupported(f"the derivatives of {function.name} grow too long")
        return derivative(lower, name, forms)


def derivatives(function: Function, arithmetic: Arithmetic, parts: Sequence[Any]) -> Callable[[int], Any]:
    """The derivative of each order, at arguments where the function is analytic."""
    values, known = dict(zip(function.arguments, parts, strict=True)), dict[Atom, Any]()
    parameters = tuple(x if type(x) is fmpq else symbol(name) for name, x in [*values.items()][:-1])

    def of_order(order: int) -> Any:
        if not order:
            return arithmetic.call(function, parts)
        spend(20 * len(terms(formal := _formal(function, parameters, order))))
        return evaluated(formal, arithmetic, lambda atom: values.get(atom.name or ""), known)

    return of_order


def is_analytic(form: Exact, name: str, forms: Forms) -> bool:
    """Whether it is shown to be, in this symbol."""
    for atom, exponent in (factor for term in terms(form) for factor in term if name in factor[0].symbols):
        if atom.function and not forms.holds(atom.function.analytic, atom.function, atom.arguments):
            return False
        if exponent % 1 and forms.signs(atom.arguments[0] if atom.is_sum else atom.to()) != POSITIVE:
            return False
        if not all(is_analytic(argument, name, forms) for argument in atom.arguments):
            return False
    return True
